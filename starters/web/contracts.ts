import type { ErrorRequestHandler, Express, RequestHandler } from 'express';
import { token } from 'haricot';

/**
 * A plain Express router or handler. All such beans are mounted by `@Order`, after every `Middleware`.
 *
 * @example
 * ```ts
 * \@Bean(Routes)
 * routes() {
 *   return Router().get('/hello', (req, res) => res.send('Hello'));
 * }
 * ```
 */
export const Routes = token<Routes>('Routes');
export type Routes = RequestHandler;

/** An Express handler that is mounted by `@Order` before any `Routes`. Sessions have order -200, security -100. */
export const Middleware = token<Middleware>('Middleware');
export type Middleware = RequestHandler;

/** Express error middleware, with its four parameters. All such beans are mounted by `@Order`, after the routes. */
export const ErrorHandler = token<ErrorHandler>('ErrorHandler');
export type ErrorHandler = ErrorRequestHandler;

/** The Express app on which the other beans are mounted. Declare your own to choose its settings. */
export const ExpressApplication = token<ExpressApplication>('ExpressApplication');
export type ExpressApplication = Express;
