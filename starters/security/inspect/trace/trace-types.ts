import type { Application } from 'express';

/** Where to look, for an app that mounts `secure()` itself. */
export interface InspectOptions {
  /** The outermost Express app. By default the context's own, or the one that mounted `secure()` with `app.use`. */
  app?: Application;
}

/** The request to trace. */
export interface TraceRequest extends InspectOptions {
  /** GET by default, or POST for a login. */
  method?: string;
  /** With its query, if any. */
  path: string;
  /** The name of a user who has logged in earlier. Without it the caller is anonymous. */
  as?: string;
  /** With `as`: that user's authorities. No user service is asked then. */
  authorities?: readonly string[];
  headers?: Readonly<Record<string, string>>;
  /** Sent as the form of a login filter that takes this path, and otherwise by HTTP Basic. */
  login?: {
    username: string;
    password: string;
    /** More fields of the form, for a login filter of your own. */
    fields?: Readonly<Record<string, string>>;
  };
  /** Whether the request has a valid CSRF token. True unless set. */
  csrf?: boolean;
}

/** The caller of a traced request. */
export interface TracedCaller {
  name: string;
  authorities: string[];
  anonymous: boolean;
}

/** One filter's part. `refused` threw, `answered` ended the request, and `forwarded` sent it to another route. */
export interface TracedFilter {
  name: string;
  outcome: 'passed' | 'answered' | 'refused' | 'forwarded' | 'not reached';
  note?: string;
}

/** A rule's decision on a traced request. */
export interface TracedDecision {
  /** Such as `/admin/**: hasRole('ADMIN')`. None where no rule matches, which denies. */
  rule?: string;
  granted: boolean;
  /** The authorities that the rule names. None for a rule that names none. */
  needed: string[];
  /** The caller's, with those that the role hierarchy adds. */
  held: string[];
}

/** A chain that a traced request was matched against. */
export interface TracedChain {
  description: string;
  /** The bean that declares it, such as `App.chain`. */
  bean?: string;
  /** Empty for a path that `ignoring()` names. */
  filters: TracedFilter[];
  decisions: TracedDecision[];
}

/** One call within a login. The steps come in the order in which they began. */
export interface LoginStep {
  kind: 'manager' | 'parent' | 'provider' | 'user service' | 'encoder';
  /** The class. */
  name: string;
  bean?: string;
  /** 0 for the manager that the filter asked. */
  depth: number;
  ok: boolean;
  outcome: string;
}

/** What happened to one request. It is plain JSON, and holds no password, token or cookie. */
export interface Trace {
  request: { method: string; path: string };
  /** Who the filters last took the caller for. */
  caller?: TracedCaller;
  /** None, or one; several only where a path matches a chain in another spelling. */
  chains: TracedChain[];
  login: LoginStep[];
  answer: {
    /** `app`: security lets it through. `forwarded`: to `location`, such as an error page. `answered`: no route runs. */
    outcome: 'app' | 'forwarded' | 'answered';
    /** None where it is up to the app. */
    status?: number;
    location?: string;
    /** All of it as one sentence. */
    summary: string;
  };
  /** What the trace assumed, and what it changed. */
  notes: string[];
}
