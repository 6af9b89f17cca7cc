import type { Request, Response } from 'express';
import { token, type ApplicationContext, type ApplicationEventPublisher, type Awaitable } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import type { Authentication } from '../../core/authentication/authentication.js';
import { SwitchUserAuthenticationToken } from '../../core/authentication/switch-user-authentication-token.js';
import { AuthenticationSwitchUserEvent } from '../../core/events/authentication-events.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter } from '../chain/filter.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import { SecurityContextRepository } from '../context/security-context-repository.js';
import { LOGIN_SEEN } from '../session/session-lifetime-filter.js';
import { SessionAuthenticationException } from '../session/session-limit.js';
import { LOGIN_TIME } from './login-time.js';
import { switchRepeatably } from './repeatable-switch.js';
import { revocationGuard } from './revocation-guard.js';

/** A filter that sees each request of an impersonation. */
export interface Supervisor extends Filter {
  /** Responds to the second submission of a switch, either way, whose first has led to `login`. By default, a redirect to `/`. */
  onRepeatedSwitch?(req: Request, res: Response, login: Authentication): Awaitable<unknown>;
}

/** The filters that see each impersonated request, by name. All chains of an app share them, as they share sessions. */
export const Supervisors = token<Map<string, Supervisor>>('Supervisors');

const supervisorsByApp = new WeakMap<ApplicationContext, Map<string, Supervisor>>();

export function supervisorsOf(context: ApplicationContext): Map<string, Supervisor> {
  if (!supervisorsByApp.has(context)) supervisorsByApp.set(context, new Map());
  return supervisorsByApp.get(context)!;
}

/**
 * Starts or ends an impersonation: empties the session, gives it a new id and CSRF token, and stores `login` in it.
 * The session stays the administrator's, so no login step, session limit or remember-me applies.
 *
 * @param fill writes what the emptied session is to hold
 * @throws SessionAuthenticationException if the session is not the administrator's, or has been ended meanwhile
 */
export async function switchLogin(
  req: Request,
  res: Response,
  login: Authentication,
  fill?: () => void,
): Promise<void> {
  const { context, csrfToken } = exchangeOf(req);
  const session = httpSessionOf(req);
  const repository = sharedObjectOf(req, SecurityContextRepository);
  const { name } = login.impersonator ?? login;
  const current = await repository.load(req);
  if (!current || (current.impersonator ?? current).name !== name) {
    throw new SessionAuthenticationException("This session is not the administrator's");
  }
  const refuseIfRevoked = revocationGuard(req, name);
  const replace = async (): Promise<void> => {
    // A switch makes the login neither older nor fresher.
    const times = [LOGIN_SEEN, LOGIN_TIME].map((key) => [key, session.get(key)] as const);
    const oldId = session.id;
    await session.changeId();
    session.clear();
    for (const [key, time] of times) session.set(key, time);
    csrfToken?.discard();
    fill?.();
    await repository.save(req, res, login);
    session.principalName = name;
    await session.save();
    if (oldId === undefined || oldId === session.id) return;
    // The new session may be a copy, which lacks a mark that the old one has got since the request began.
    if ((await session.store.load(oldId))?.expired) throw new SessionAuthenticationException('This session has ended');
    await session.store.delete(oldId);
  };
  const supervisor = [login, current].find((each) => each instanceof SwitchUserAuthenticationToken)?.supervisor;
  try {
    // The session limit must not choose an id that is about to change.
    await session.store.withPrincipalLock(name, () =>
      supervisor === undefined ? replace() : switchRepeatably(req, { name, supervisor }, replace),
    );
    if (!session.exists) throw new SessionAuthenticationException('This session has ended');
    await refuseIfRevoked();
  } catch (error) {
    context.authentication = undefined;
    await session.invalidate();
    throw error;
  }
  context.authentication = login;
}

/**
 * A login as the impersonated user, even by `req.login(req.user)`, would turn the impersonation into that user's own
 * login, which outlives the administrator's.
 */
export function refuseEscape(current: Authentication | undefined, login: Authentication): void {
  const isTarget = current?.impersonator && current.name.toLowerCase() === login.name.toLowerCase();
  if (isTarget || login instanceof SwitchUserAuthenticationToken) {
    throw new SessionAuthenticationException('End the impersonation before logging in as this user');
  }
}

/** Publishes the end of an impersonation, if `login` is one. */
export function publishEnd(
  events: ApplicationEventPublisher,
  login: Authentication | undefined,
  reason: 'login' | 'logout',
): Awaitable<void> {
  if (!login?.impersonator) return;
  return events.publishEvent(new AuthenticationSwitchUserEvent(login, login.impersonator, reason));
}
