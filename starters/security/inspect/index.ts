/**
 * Traces of a request through the filters, and audits of which rule guards each route.
 *
 * @packageDocumentation
 */
export type {
  AuditedRoute,
  DeadRule,
  FilterEndpoint,
  RouteAccess,
  RouteAudit,
  RouteFlag,
} from './routes/audit-types.js';
export type {
  InspectOptions,
  LoginStep,
  Trace,
  TracedCaller,
  TracedChain,
  TracedDecision,
  TracedFilter,
  TraceRequest,
} from './trace/trace-types.js';
export { auditRoutes } from './routes/audit-routes.js';
export { trace } from './trace/trace.js';
