import type { Application, Request, RequestHandler, Response } from 'express';
import { HaricotError, type Logger } from 'haricot';
import { sendError } from 'haricot/web';

/** The route audit for each middleware of `secure()`. It returns its warnings. */
export const hostAudits: WeakMap<RequestHandler, (app: Application) => string[]> = new WeakMap();

/** The middleware of those contexts that were started with `security.fail-on-warning`. */
export const failingOnWarning: WeakSet<RequestHandler> = new WeakSet();

export function warningsFailure(warnings: readonly string[]): HaricotError {
  const count = warnings.length === 1 ? 'a security warning' : `${warnings.length} security warnings`;
  return new HaricotError('SECURITY_WARNINGS', `security.fail-on-warning is set, and the app has ${count}`, {
    details: warnings.map((warning) => ['Warning', warning]),
    action: 'Apply the fix that each warning names.',
  });
}

/** The warnings about an Express app that has mounted security. They come after `secure()` has resolved. */
export class HostWarnings {
  /** Set once there is a warning, if warnings are fatal. */
  failure: HaricotError | undefined;
  private readonly logged = new Set<string>();
  private hasRefused = false;

  constructor(
    private readonly security: RequestHandler,
    private readonly logger: Logger,
  ) {}

  get areFatal(): boolean {
    return failingOnWarning.has(this.security);
  }

  add(warning: string): void {
    if (this.logged.has(warning)) return;
    this.logged.add(warning);
    this.logger.warn(warning);
    if (this.areFatal) this.failure = warningsFailure([...this.logged]);
  }

  /** Audits the routes of the outermost app, as those after a sub-app may be behind its security too. */
  audit(app: Application & { parent?: Application }): void {
    if (app.parent) return this.audit(app.parent);
    for (const warning of hostAudits.get(this.security)?.(app) ?? []) this.add(warning);
  }

  throwIfFatal(): void {
    if (this.failure) throw this.failure;
  }

  /** For a server that is listening already. The warnings go to the log only, as they say what is unguarded. */
  refuse(req: Request, res: Response): void {
    if (!this.hasRefused) this.logger.error(`Every request gets 503: ${this.failure?.description}.`);
    this.hasRefused = true;
    sendError(req, res, 503);
  }
}
