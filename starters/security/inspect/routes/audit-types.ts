/** A gap: no chain matches, no rule of the chain does (so all are denied), or the route is mounted outside security. */
export type RouteFlag = 'no-chain' | 'no-rule' | 'outside-security';

/** Who may call some or all of a route's paths. */
export interface RouteAccess {
  /** A path of the route for which this holds. */
  example: string;
  chain?: string;
  /** Such as `/admin/**: hasRole('ADMIN')`. */
  rule?: string;
  /** Such as `everyone`, `nobody`, `authenticated` or `hasRole('ADMIN')`. */
  who: string;
  flag?: RouteFlag;
  note?: string;
}

/** One method of one route, or one mount of static files or of other middleware. */
export interface AuditedRoute {
  /** `ALL` where every method is served and gets the same decision. */
  method: string;
  /** In Express's syntax, with the paths of its mounts in front. */
  path: string;
  kind: 'route' | 'static' | 'middleware';
  /** Several where the route's parameters let it fall under several rules. Empty if no path could be found for it. */
  access: RouteAccess[];
  /** `unknown`: it could not be audited, and `note` says why. */
  flags: (RouteFlag | 'unknown')[];
  note?: string;
}

/** A rule that never decides. */
export interface DeadRule {
  chain: string;
  rule: string;
  reason: string;
}

/** A request that a filter responds to itself, as its `describe()` says. */
export interface FilterEndpoint {
  /** Such as `POST /login`, relative to security's prefix. */
  endpoint: string;
  filter: string;
  chain: string;
}

/** Every route with who may call it. It is plain JSON. */
export interface RouteAudit {
  routes: AuditedRoute[];
  /** Absent where no filter has an endpoint. */
  endpoints?: FilterEndpoint[];
  /**
   * The methods that may still deny a caller whom a route's rule lets in, such as `Notes.remove`, in the beans created
   * so far. Absent where method security is not enabled.
   */
  guardedMethods?: { method: string; rules: string[] }[];
  deadRules: DeadRule[];
  /** Whether no route has a flag and no rule is dead. */
  ok: boolean;
}
