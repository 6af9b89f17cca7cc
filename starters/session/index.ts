/**
 * Sessions and their stores. It adds `req.session` and `req.sessionID` to Express's request.
 *
 * @packageDocumentation
 */
export { SessionTypes } from './codec/session-types.js';
export type { HttpSession } from './http-session.js';
export { cookieAttributesOf, httpSessionOf, type SessionData, supplyHttpSession } from './request/request-session.js';
export { SessionAutoConfiguration, SessionMiddleware, SessionStarter } from './session-auto-configuration.js';
export { SessionProperties } from './session-properties.js';
export { guardSessionStore } from './store/guarded-session-store.js';
export { OneTimeValues } from './store/one-time-values.js';
export {
  type Counter,
  type Deadline,
  type SessionChanges,
  type SessionContent,
  SessionStore,
  type SessionSummary,
  type StoredSession,
} from './store/session-store.js';
