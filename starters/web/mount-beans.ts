import type { Express } from 'express';
import { HaricotError, type Logger } from 'haricot';
import type { ErrorHandler, Middleware, Routes } from './contracts.js';

interface WebBeans {
  middleware: readonly Middleware[];
  routes: readonly Routes[];
  errorHandlers: readonly ErrorHandler[];
}

/** Express's names for the layers of `express.static` and of a sub-app. */
const SERVING_LAYERS = new Set(['serveStatic', 'mounted_app']);

/** Mounts the beans after whatever the app already has, except those that its author has mounted. */
export function mountBeans(app: Express, { middleware, routes, errorHandlers }: WebBeans, logger: Logger): void {
  for (const handler of middleware) checkHandler('Middleware', handler);
  for (const handler of routes) checkHandler('Routes', handler);
  for (const handler of errorHandlers) checkHandler('ErrorHandler', handler);

  if ('lazyrouter' in app) {
    throw new HaricotError(
      'UNSUPPORTED_EXPRESS',
      "Haricot's own server needs Express 5, and this app is on Express 4",
      {
        action: 'Run `npm install express@5`, or keep your app and mount secure() in it.',
      },
    );
  }
  const layers = app.router.stack;
  const mounted = new Set<unknown>(layers.map((layer) => layer.handle));
  const servesAlready = layers.some(
    ({ route, handle, name }) => route ?? ('stack' in handle || SERVING_LAYERS.has(name)),
  );
  if (servesAlready && middleware.some((handler) => !mounted.has(handler))) {
    logger.warn(
      'The Express app has routes or static files that come before the Middleware beans, so neither sessions nor ' +
        'security apply to them. Declare them as @Bean(Routes) instead of adding them to the app.',
    );
  }

  app.disable('x-powered-by');
  for (const handler of [...middleware, ...routes, ...errorHandlers]) {
    // A sub-app has settings of its own, and would send the header again.
    if ('disable' in handler) (handler as Express).disable('x-powered-by');
    if (!mounted.has(handler)) app.use(handler);
  }
}

/** Express tells error middleware by its number of parameters, and skips a handler of the other kind in silence. */
function checkHandler(type: 'Middleware' | 'Routes' | 'ErrorHandler', handler: unknown): void {
  const forErrors = type === 'ErrorHandler';
  if (typeof handler === 'function' && (forErrors ? handler.length === 4 : handler.length < 4)) return;
  const found = typeof handler === 'function' ? `a function of ${handler.length} parameters` : 'not a function';
  throw new HaricotError('INVALID_HANDLER', `a bean of type ${type} is ${found}`, {
    action: forErrors
      ? 'Return a function that declares all four parameters: (error, req, res, next).'
      : 'Return an Express router or a function (req, res, next). Declare error middleware as @Bean(ErrorHandler).',
  });
}
