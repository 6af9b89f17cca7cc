import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import { AuthenticationException } from '../../core/authentication/authentication-exceptions.js';
import { Authentication } from '../../core/authentication/authentication.js';
import { exchangeOf } from '../chain/exchange.js';
import type { AuthenticationEntryPoint } from '../exceptions/entry-points.js';
import { sendRedirect } from '../http/responses.js';
import { Revocations } from '../session/revocations.js';

/** What a `LoginStep` knows of a login, beside its result. */
export interface LoginStepContext {
  readonly req: Request;
  readonly res: Response;
  /** Who was logged in before, if anyone. It may be another user. */
  readonly previous: Authentication | undefined;
  /** The token that a manager accepted for this user, without its credentials. A login that a route vouches for has none. */
  readonly checked: Authentication | undefined;
  /** Whether the credentials come with each request, as with HTTP Basic, so that no page can ask for more. */
  readonly perRequest: boolean;
}

/**
 * Sees every login of a chain after its credentials were accepted, and before it counts. It may return an amended
 * authentication, refuse with an `AuthenticationException`, or throw a `FactorRequiredException`.
 */
export type LoginStep = (authentication: Authentication, context: LoginStepContext) => Awaitable<Authentication | void>;

/** Asks for a further factor. A `LoginStep`, an access rule or a route may throw it. */
export class FactorRequiredException extends AuthenticationException {
  override name = 'FactorRequiredException';
  /** Sends the response that asks for the factor. */
  readonly entryPoint: AuthenticationEntryPoint;

  /** @param page the path of the page that asks for the factor, or a function that responds */
  constructor(page: string | AuthenticationEntryPoint) {
    super('A further factor is required');
    this.entryPoint = typeof page === 'string' ? (req, res) => sendRedirect(req, res, page) : page;
  }
}

const PENDING_LOGIN = 'pendingLogin';
const PENDING_SINCE = 'pendingSince';
const PENDING_MILLIS = 10 * 60 * 1000;

export const PENDING_ATTRIBUTES = [PENDING_LOGIN, PENDING_SINCE];

interface PendingSince {
  readonly time: number;
  /** How many revocations there had been. */
  readonly sequence: number;
}

export function keepPendingLogin(req: Request, authentication: Authentication, sequence: number): void {
  const session = httpSessionOf(req);
  session.set(PENDING_LOGIN, authentication.withoutCredentials());
  session.set(PENDING_SINCE, { time: Date.now(), sequence } satisfies PendingSince);
}

/**
 * The login that waits in this session for a further factor. It ends after ten minutes, at the next login or logout,
 * and when the user's sessions are revoked.
 */
export async function pendingLogin(req: Request): Promise<Authentication | undefined> {
  const session = httpSessionOf(req);
  const pending = session.get(PENDING_LOGIN);
  const since = session.get(PENDING_SINCE) as PendingSince | undefined;
  if (!(pending instanceof Authentication) || !since || Date.now() - since.time > PENDING_MILLIS) return undefined;
  const revocations = new Revocations(session.store);
  return (await revocations.revokedSince(since, pending.name, exchangeOf(req).context, session.id))
    ? undefined
    : pending;
}
