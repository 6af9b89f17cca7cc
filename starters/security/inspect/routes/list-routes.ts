import { METHODS } from 'node:http';
import { isPathless } from '../../web/chain/express-versions.js';
import { pathsOf, type Layer, type RoutePath, type Routing } from '../express/routing.js';
import type { AuditedRoute } from './audit-types.js';

/** A layer that can respond to requests. */
export interface ListedRoute {
  readonly layer: Layer;
  readonly kind: AuditedRoute['kind'];
  /** Its mounts' paths and then its own. One that Express has not kept is `undefined`. */
  readonly parts: readonly (RoutePath | undefined)[];
  /** A route's own path as the app wrote it, which may be in the syntax of Express 4. */
  readonly written?: RoutePath;
  /** Nothing for all methods. */
  readonly methods: readonly string[] | undefined;
}

/** Middleware without a path is left out, unless it is one of `handlers`: most of it never responds. */
export function listRoutes(routing: Routing, handlers: ReadonlySet<unknown>): ListedRoute[] {
  return listLayers(routing).filter(
    ({ kind, layer }) =>
      kind !== 'middleware' || (!routing.isSecurity(layer) && (!isPathless(layer) || handlers.has(layer.handle))),
  );
}

/** Every route and all middleware, security included, in the order in which a request meets them. */
export function listLayers(routing: Routing): ListedRoute[] {
  const list = (stack: readonly Layer[], mounts: ListedRoute['parts'], open: readonly unknown[]): ListedRoute[] =>
    stack.flatMap((layer) =>
      pathsOf(layer).flatMap(({ path, written }): ListedRoute[] => {
        const parts = [...mounts, path];
        if (layer.route) return [{ layer, kind: 'route', parts, written, methods: methodsOf(layer.route.methods) }];
        const inner = routing.within(layer);
        const middleware: ListedRoute = { layer, kind: 'middleware', parts, methods: undefined };
        if (routing.isSecurity(layer)) return [middleware, ...list(inner ?? [], parts, open)];
        // A router may be mounted within itself.
        if (inner) return open.includes(inner) ? [] : list(inner, parts, [...open, inner]);
        if (layer.name === 'serveStatic') return [{ layer, kind: 'static', parts, methods: ['GET'] }];
        return layer.handle.length < 4 ? [middleware] : [];
      }),
    );
  return list(routing.stack, [], []);
}

function methodsOf(methods: Record<string, boolean>): string[] | undefined {
  const names = Object.keys(methods);
  return methods._all || names.length >= METHODS.length ? undefined : names.map((name) => name.toUpperCase());
}

/** The path by which the app's author knows it. */
export function shownPathOf(route: ListedRoute): string {
  return pathOf(route.written === undefined ? route : { ...route, parts: route.parts.with(-1, route.written) });
}

export function pathOf({ parts, kind }: ListedRoute): string {
  const texts = parts.map((part) => (part === undefined ? '/…' : String(part)));
  const own = kind === 'route' ? texts.pop()! : '/{*path}';
  const mounts = texts
    .map((text, index) => (parts[index] instanceof RegExp ? text : text.replace(/\/+$/, '')))
    .join('');
  return mounts && own === '/' ? mounts : mounts + own;
}
