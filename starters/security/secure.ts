import type { Server } from 'node:http';
import { Router, type Application, type RequestHandler } from 'express';
import {
  ApplicationContext,
  Bean,
  Configuration,
  DependsOn,
  HaricotError,
  Import,
  listOf,
  loggerFor,
  run,
  type Logger,
  type RunOptions,
  type Source,
} from 'haricot';
import { ErrorHandler, Middleware, Routes } from 'haricot/web';
import { FilterChainProxy } from './web/chain/filter-chain-proxy.js';
import { passingRejections } from './web/chain/express-versions.js';
import { guardHandlers } from './web/chain/guard-handlers.js';
import { mountable } from './web/mount/mountable.js';
import { SecurityMiddleware } from './web/mount/security-middleware.js';
import { servedAppFinder } from './web/mount/served-app.js';
import { guardServer } from './web/server/guard-server.js';
import { translateRouteErrors } from './web/exceptions/translate-route-errors.js';
import { SecurityStarter } from './autoconfigure/security-starter.js';

/** Takes the place of the web server: the same beans, in the same order, as one handler. */
@Configuration()
@Import(SecurityStarter)
class MountedSecurityConfiguration {
  @Bean(SecurityMiddleware, {
    inject: [ApplicationContext, listOf(Middleware), listOf(Routes), listOf(ErrorHandler), loggerFor('security')],
    destroyMethod: false,
  })
  @DependsOn(FilterChainProxy)
  mountedSecurity(
    context: ApplicationContext,
    middleware: readonly Middleware[],
    routes: readonly Routes[],
    errorHandlers: readonly ErrorHandler[],
    logger: Logger,
  ): SecurityMiddleware {
    const handlers = [refuseOnceClosed(context), ...middleware, ...routes, ...errorHandlers];
    const beans = Router().use(...handlers.map(passingRejections));
    // The app may run on another copy of Express than this router.
    guardHandlers(beans);
    const security = mountable(beans, logger);
    const findApp = servedAppFinder(security);
    return Object.assign(security, {
      context,
      errorHandler: translateRouteErrors,
      guard<S extends Server>(server: S, app: Application = findApp(server)): S {
        guardServer({ server, app, listener: app }, logger);
        return server;
      },
      close: () => context.close(),
    });
  }
}

function refuseOnceClosed(context: ApplicationContext): RequestHandler {
  let isClosed = false;
  void context.closed.then(() => (isClosed = true));
  return (_req, _res, next) => {
    if (!isClosed) return next();
    const action = 'Close the server first, and security once its requests have ended.';
    next(Object.assign(new HaricotError('CONTEXT_CLOSED', 'security has been closed', { action }), { status: 503 }));
  };
}

/**
 * Starts a context for an Express app of your own, and resolves to its security as middleware. It opens no port and
 * leaves the command line and the signals to the app. It rejects if the context cannot start.
 *
 * @example
 * ```ts
 * const app = express();
 * app.use(await secure(SecurityConfig));
 * ```
 */
export async function secure(
  sources: Source | readonly Source[] = [],
  { exclude = [], ...options }: RunOptions = {},
): Promise<SecurityMiddleware> {
  const context = await run([sources, MountedSecurityConfiguration].flat(), {
    args: [],
    exitOnFailure: false,
    shutdownHook: false,
    ...options,
    exclude: [...exclude, 'WebAutoConfiguration'],
  });
  return context.getBean(SecurityMiddleware);
}
