/**
 * The Express server, and the beans that give it routes, middleware and error handlers.
 *
 * @packageDocumentation
 */
export { basePathOf } from './base-path.js';
export { ErrorHandler, ExpressApplication, Middleware, Routes } from './contracts.js';
export { GeneratedPage } from './generated-page.js';
export type { Committer, ResponseHooks } from './response/response-hooks.js';
export { responseHooksOf } from './response/wrapped-response.js';
export { sendError } from './send-error.js';
export { ServerProperties } from './server-properties.js';
export { preventSharedCaching } from './shared-caching.js';
export { WebAutoConfiguration, WebStarter } from './web-auto-configuration.js';
export { WebServer } from './web-server.js';
