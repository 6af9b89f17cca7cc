import type { Application, RequestHandler } from 'express';
import { isPathless, stackOf } from '../chain/express-versions.js';

/** What is read here of an entry in an Express router's stack. */
export interface Layer {
  readonly name: string;
  readonly handle: RequestHandler & { stack?: Layer[] };
  readonly route?: { path: unknown };
  /** Truthy if the path lies within the one that it was mounted at. */
  match(path: string): unknown;
}

/** What an Express app has mounted around security. */
export interface Surroundings {
  readonly before: readonly Layer[];
  /** The later layers, those within routers too. */
  readonly after: readonly Layer[];
  /** Those of `after` that every request meets once it has passed security. */
  readonly ahead: readonly Layer[];
}

/** The layers in which `app.use()` has hidden the middleware of `secure()`, each with that middleware. */
export const hiddenSecurity: WeakMap<object, RequestHandler> = new WeakMap();

export function layersOf(app: Application): Layer[] {
  return stackOf<Layer>(app) ?? [];
}

/** Finds nothing where the app calls security from a function of its own. */
export function surroundings(stack: readonly Layer[], isSecurity: (layer: Layer) => boolean): Surroundings | undefined {
  for (const [index, layer] of stack.entries()) {
    const inner = isSecurity(layer)
      ? { before: [], after: [], ahead: [] }
      : surroundings(layer.handle.stack ?? [], isSecurity);
    if (!inner) continue;
    const later = stack.slice(index + 1);
    return {
      before: [...stack.slice(0, index), ...inner.before],
      after: [...inner.after, ...flatten(later)],
      ahead: [...inner.ahead, ...later.filter(isPathless)],
    };
  }
  return undefined;
}

export function flatten(stack: readonly Layer[]): Layer[] {
  return stack.flatMap((layer) => [layer, ...flatten(layer.handle.stack ?? [])]);
}

/** Names the layers that may respond to a request below the prefix. */
export function describeServing(layers: readonly Layer[], prefix: string): string[] {
  return layers.flatMap(({ route, name, handle }) => {
    if (route) return isOutside(route.path, prefix) ? [] : `the route ${String(route.path)}`;
    if (handle.stack) return 'a router';
    if (name === 'serveStatic') return 'static files';
    return name === 'mounted_app' ? 'a sub-app' : [];
  });
}

function isOutside(path: unknown, prefix: string): boolean {
  const isLiteral = typeof path === 'string' && !/[:*{?+([]/.test(path + prefix);
  return isLiteral && !`${path}/`.toLowerCase().startsWith(prefix.toLowerCase().replace(/\/?$/, '/'));
}

/** express-session does not mark its middleware, but it is the one that sets `req.sessionStore`. */
export function isExpressSession({ route, handle }: Layer): boolean {
  return !route && /\.sessionStore\s*=[^=]/.test(String(handle));
}

export function isErrorHandler({ handle }: Layer): boolean {
  return handle.length === 4;
}
