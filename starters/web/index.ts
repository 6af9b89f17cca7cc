export { ErrorHandler, ExpressApplication, Middleware, Routes } from './contracts.js';
export { sendError } from './send-error.js';
export { ServerProperties } from './server-properties.js';
export { preventSharedCaching } from './shared-caching.js';
export { WebAutoConfiguration, WebStarter } from './web-auto-configuration.js';
export { WebServer } from './web-server.js';
