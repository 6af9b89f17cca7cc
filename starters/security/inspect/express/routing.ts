import type { Application, RequestHandler } from 'express';
import { HaricotError, type ApplicationContext } from 'haricot';
import { ExpressApplication, Routes } from 'haricot/web';
import { withoutQuery } from '../../web/chain/exchange.js';
import { isPathless, stackOf } from '../../web/chain/express-versions.js';
import { FilterChainProxy } from '../../web/chain/filter-chain-proxy.js';
import { SecurityMiddleware } from '../../web/mount/security-middleware.js';
import { hiddenSecurity } from '../../web/mount/host-layers.js';
import { mountPaths, routePaths, type CompiledPath } from './express-4-paths.js';
import { subAppBehind } from './sub-app.js';

export type RoutePath = string | RegExp;

/** What is read here of an entry in an Express router's stack. */
export interface Layer {
  readonly name: string;
  readonly handle: RequestHandler;
  readonly route?: { path: RoutePath | RoutePath[]; methods: Record<string, boolean> };
  readonly slash?: boolean;
  /** Kept from version 2.3 of the package `router`. */
  readonly rawPath?: RoutePath | RoutePath[];
  /** The part of the path that matched is in the result or, before 2.3, in the layer. */
  match(path: string): boolean | { path: string };
  readonly path?: string;
}

/** A layer that a path leads to, and the part of the path that its mounts took. */
export interface MetLayer {
  readonly layer: Layer;
  readonly prefix: string;
}

/** The real layers of a context's Express app, and the place of security among them. */
export class Routing {
  readonly app: Application;
  readonly #proxy: FilterChainProxy | undefined;
  readonly #security: RequestHandler | undefined;
  /** The `Routes` beans of `secure()`, which it mounts within itself. */
  readonly #withinSecurity: Layer[] = [];
  readonly #subApps = new Map<Layer, Layer[] | undefined>();

  constructor(context: ApplicationContext, app: Application | undefined) {
    this.#proxy = context.containsBean(FilterChainProxy) ? context.getBean(FilterChainProxy) : undefined;
    if (!context.containsBean(SecurityMiddleware)) {
      if (!this.#proxy && !app && !context.containsBean(ExpressApplication)) throw noWebSecurity();
      this.#security = this.#proxy?.security;
      this.app = app ?? context.getBean(ExpressApplication);
      return;
    }
    this.#security = context.getBean(SecurityMiddleware);
    this.app = app ?? outermostApp(this.#security);
    for (const definition of context.beanDefinitions.filter(({ types }) => types.includes(Routes))) {
      const handle = context.getSingleton(definition) as RequestHandler;
      this.#withinSecurity.push({ name: handle.name, handle, slash: true, match: () => ({ path: '' }) });
    }
  }

  get hasSecurity(): boolean {
    return this.#proxy !== undefined;
  }

  /** Throws for an app without security. */
  get proxy(): FilterChainProxy {
    if (!this.#proxy) throw noWebSecurity();
    return this.#proxy;
  }

  get stack(): Layer[] {
    return stackOf<Layer>(this.app) ?? [];
  }

  isSecurity(layer: Layer): boolean {
    return (hiddenSecurity.get(layer) ?? layer.handle) === this.#security;
  }

  /** The layers of a router or a sub-app. Nothing for any other layer. */
  within(layer: Layer): Layer[] | undefined {
    if (this.isSecurity(layer)) return this.#withinSecurity;
    if (layer.name !== 'mounted_app') return stackOf(layer.handle);
    if (!this.#subApps.has(layer)) {
      const app = subAppBehind(layer.handle);
      this.#subApps.set(layer, app && stackOf(app));
    }
    return this.#subApps.get(layer);
  }

  /** Security or a route, whichever a request would meet first. */
  firstStop(method: string, url: string, stack = this.stack): MetLayer | undefined {
    const names = ['_all', method.toLowerCase(), ...(method === 'HEAD' ? ['get'] : [])];
    for (const met of this.layersAt(withoutQuery(url), stack)) {
      if (this.isSecurity(met.layer) || names.some((name) => met.layer.route?.methods[name])) return met;
    }
    return undefined;
  }

  /** The layers that say they match this path, in their order. None of them is run. */
  *layersAt(path: string, stack = this.stack, prefix = ''): Generator<MetLayer> {
    for (const layer of stack) {
      const taken = partTaken(layer, path);
      if (taken === undefined) continue;
      yield { layer, prefix: prefix + taken };
      const inner = this.within(layer);
      if (inner) yield* this.layersAt(path.slice(taken.length) || '/', inner, prefix + taken);
    }
  }
}

/** The paths of a route or a mount, in the syntax of Express 5. One that Express has not kept is `undefined`. */
export function pathsOf(layer: Layer): { path: RoutePath | undefined; written?: RoutePath }[] {
  const compiled = 'regexp' in layer ? (layer as Layer & CompiledPath) : undefined;
  if (!layer.route) {
    const paths = isPathless(layer) ? '/' : compiled ? mountPaths(compiled) : layer.rawPath;
    return [paths].flat().map((path) => ({ path }));
  }
  return [layer.route.path].flat().flatMap((written) => {
    const paths = compiled && typeof written === 'string' ? routePaths(written, compiled) : [written];
    return paths.map((path) => (paths.length === 1 ? { path, written } : { path }));
  });
}

function partTaken(layer: Layer, path: string): string | undefined {
  try {
    const match = layer.match(path);
    if (!match) return undefined;
    const taken = (match === true ? layer.path! : match.path).replace(/\/$/, '');
    return layer.route || `${path}/`.startsWith(`${taken}/`) ? taken : undefined;
  } catch (error) {
    // A malformed escape in a parameter: Express skips the layer too.
    if (error instanceof URIError) return undefined;
    throw error;
  }
}

function noWebSecurity(): HaricotError {
  return new HaricotError('NO_WEB_SECURITY', 'this app has no security filters', {
    action: 'Put @EnableWebSecurity() on a configuration class, or import SecurityStarter.',
  });
}

function outermostApp(security: object): Application {
  let app = security as { parent?: object };
  while (app.parent) app = app.parent;
  if (app !== security) return app as Application;
  throw new HaricotError('NO_EXPRESS_APP', 'no Express app is known to have mounted this security', {
    action:
      "Once the app has its routes, call auditRoutes(security.context, { app }) or trace() from 'haricot/security/inspect'.",
  });
}
