import type { Application, RequestHandler } from 'express';
import type { Logger } from 'haricot';
import { keepBodyReadable } from '../http/peek-body.js';
import { HostApp } from './host-app.js';
import { HostWarnings } from './host-warnings.js';

/** Turns the handlers of a context into middleware for an Express app that Haricot does not serve. */
export function mountable(handlers: RequestHandler, logger: Logger): RequestHandler {
  const hosts = new WeakMap<Application, HostApp>();
  const hostOf = (app: Application): HostApp => {
    if (!hosts.has(app)) hosts.set(app, new HostApp(app, security, new HostWarnings(security, logger)));
    return hosts.get(app)!;
  };

  const security: RequestHandler & { mountpath?: unknown } = (req, res, next) => {
    const host = hostOf(req.app);
    keepBodyReadable(req);
    host.inspectOnce();
    if (host.warnings.failure) return host.warnings.refuse(req, res);
    if (!host.laterSession) return void handlers(req, res, next);
    void host.laterSession(req, res, (error?: unknown) => (error ? next(error) : void handlers(req, res, next)));
  };

  // Express takes what has `handle` and `set` for a sub-app, and tells only a sub-app where it has been mounted.
  return Object.assign(security, {
    handle: security,
    set: () => {},
    emit: (_event: 'mount', app: Application) =>
      hostOf(app).mounted(typeof security.mountpath === 'string' ? security.mountpath : '/'),
  });
}
