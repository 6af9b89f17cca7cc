import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import { Authentication } from '../../core/authentication/authentication.js';

/** Keeps a login from one request to the next. */
export abstract class SecurityContextRepository {
  abstract load(req: Request): Awaitable<Authentication | undefined>;
  /** Without an authentication, forgets the login. */
  abstract save(req: Request, res: Response, authentication: Authentication | undefined): Awaitable<void>;
}

const ATTRIBUTE = 'authentication';

/** Keeps the login in the session, without its password. This is the default. */
export class HttpSessionSecurityContextRepository extends SecurityContextRepository {
  readonly #allowSessionCreation: boolean;

  constructor({ allowSessionCreation = true }: { allowSessionCreation?: boolean } = {}) {
    super();
    this.#allowSessionCreation = allowSessionCreation;
  }

  load(req: Request): Authentication | undefined {
    const stored = httpSessionOf(req).get(ATTRIBUTE);
    return stored instanceof Authentication ? stored : undefined;
  }

  save(req: Request, _res: Response, authentication: Authentication | undefined): void {
    const session = httpSessionOf(req);
    if (!session.exists && !(authentication && this.#allowSessionCreation)) return;
    session.set(ATTRIBUTE, authentication?.withoutCredentials());
    // An impersonation is one of the administrator's sessions, for limits and for revocation.
    session.principalName = (authentication?.impersonator ?? authentication)?.name;
  }
}

/** Keeps nothing: each request must bring its own credentials. */
export class NullSecurityContextRepository extends SecurityContextRepository {
  load(): undefined {}

  save(): void {}
}
