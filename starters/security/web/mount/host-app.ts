import type { Server } from 'node:http';
import type { Application, RequestHandler } from 'express';
import { isPathless } from '../chain/express-versions.js';
import { translateRouteErrors } from '../exceptions/translate-route-errors.js';
import {
  describeServing,
  flatten,
  hiddenSecurity,
  isErrorHandler,
  isExpressSession,
  layersOf,
  surroundings,
  type Layer,
} from './host-layers.js';
import type { HostWarnings } from './host-warnings.js';
import { refuseDetours } from './refuse-detours.js';

/** An Express app that has mounted security. Fits security in with its other layers, and reports what cannot fit. */
export class HostApp {
  /** An express-session that was mounted after security, and has to run before it. */
  laterSession: RequestHandler | undefined;
  /** `app.use()` hides security behind a function of its own, in these layers. */
  private readonly wrappers = new Set<Layer>();
  private isInspected = false;

  constructor(
    private readonly app: Application,
    private readonly security: RequestHandler,
    readonly warnings: HostWarnings,
  ) {}

  /** Call it as `app.use()` adds security, which is then the last layer. */
  mounted(prefix: string): void {
    const layers = layersOf(this.app);
    this.reportEarlierRoutes(
      layers.slice(0, -1).filter((layer) => !this.wrappers.has(layer)),
      prefix,
    );
    this.warnings.throwIfFatal();
    if (this.wrappers.size === 0) this.auditOnListen();
    const wrapper = layers.at(-1)!;
    this.wrappers.add(wrapper);
    hiddenSecurity.set(wrapper, this.security);
    if (!isPathless(wrapper)) this.app.use(refuseDetours(wrapper));
  }

  /** Only when a request comes is the app known to be complete. */
  inspectOnce(): void {
    if (this.isInspected) return;
    this.isInspected = true;
    const layers = layersOf(this.app);
    const found = surroundings(layers, (layer) => layer.handle === this.security || this.wrappers.has(layer));
    if (found && this.wrappers.size === 0) this.reportEarlierRoutes(found.before, '/');
    if (found && !found.before.some(isExpressSession)) this.adoptSession(found.ahead, found.after);
    this.addErrorHandler(found?.after ?? flatten(layers));
    this.warnings.audit(this.app);
  }

  /** An app that calls `app.listen()` gets its warnings at start-up, and need not wait for a request. */
  private auditOnListen(): void {
    const { app, warnings } = this;
    const listen = app.listen.bind(app) as (...args: unknown[]) => Server;
    app.listen = (...args: unknown[]) => {
      if (!warnings.areFatal) return listen(...args).once('listening', () => warnings.audit(app));
      this.inspectOnce();
      warnings.throwIfFatal();
      return listen(...args);
    };
  }

  private reportEarlierRoutes(before: readonly Layer[], prefix: string): void {
    const serving = new Set(describeServing(before, prefix));
    if (serving.size === 0) return;
    this.warnings.add(
      `Security does not guard what the Express app mounted before it: ${[...serving].join(', ')}. ` +
        'Mount security first, and open what is public with permitAll().',
    );
  }

  private adoptSession(ahead: readonly Layer[], after: readonly Layer[]): void {
    // Safe to run early: express-session does nothing when a request meets it again.
    this.laterSession = ahead.find(isExpressSession)?.handle;
    if (this.laterSession || !after.some(isExpressSession)) return;
    this.warnings.add(
      "express-session is mounted after security, under a path or in a router. Requests have Haricot's session by then, " +
        'so it and its store are not used for them. Mount it before security.',
    );
  }

  private addErrorHandler(after: readonly Layer[]): void {
    const first: unknown = after.find(isErrorHandler)?.handle;
    if (first === translateRouteErrors) return;
    this.app.use(translateRouteErrors);
    if (!first) return;
    this.warnings.add(
      "An error handler of the Express app comes before security's, so a refusal that a route throws may not get its " +
        'login prompt or its 403. Put app.use(security.errorHandler) after the routes and before your error handlers.',
    );
  }
}
