import { ApplicationEventPublisher, type BeanType } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import { AccessPrecondition } from '../../core/authorization/access-rules.js';
import { RoleHierarchy } from '../../core/authorization/role-hierarchy.js';
import {
  HttpSessionSecurityContextRepository,
  NullSecurityContextRepository,
  SecurityContextRepository,
} from '../../web/context/security-context-repository.js';
import { ResponseWatch } from '../../web/http/response-watch.js';
import { FreshLoginPolicy } from '../../web/login/fresh-login.js';
import { Supervisors, supervisorsOf } from '../../web/login/impersonation.js';
import { LoginRoutine } from '../../web/login/login-routine.js';
import type { LoginStep } from '../../web/login/login-step.js';
import { leaveSession } from '../../web/login/session-handover.js';
import { LogoutRoutine, type LogoutHandler } from '../../web/logout/logout-routine.js';
import { RememberMeServices } from '../../web/remember-me/remember-me-services.js';
import { NullRequestCache, RequestCache } from '../../web/request-cache/request-cache.js';
import { ConcurrentSessionFilter } from '../../web/session/session-filters.js';
import { SessionPolicy } from '../../web/session/session-policy.js';
import type { HttpSecurity } from './http-security.js';
import { LogoutConfigurer } from './logout-configurer.js';
import { SessionManagementConfigurer } from './session-management-configurer.js';

const recordPreviousUser: LogoutHandler = (req, _res, user) => leaveSession(httpSessionOf(req), user?.name);

/**
 * Shares what every chain has, whichever configurers are disabled, from what their `init` has shared.
 * The filters and the request API (`req.login()`, `req.logout()`) all use these same objects.
 */
export async function shareChainParts(http: HttpSecurity, steps: readonly LoginStep[]): Promise<void> {
  const sessions = http.getSharedObject(SessionPolicy) ?? new SessionPolicy();
  const repository =
    http.getSharedObject(SecurityContextRepository) ??
    (sessions.stateless
      ? new NullSecurityContextRepository()
      : new HttpSessionSecurityContextRepository({ allowSessionCreation: sessions.creation !== 'never' }));
  const parts = {
    repository,
    rememberMe: http.getSharedObject(RememberMeServices),
    events: http.getSharedObject(ApplicationEventPublisher)!,
  };
  const logout = http.getConfigurer(LogoutConfigurer);
  const invalidateHttpSession = !sessions.stateless && (logout?.invalidatesSession ?? true);
  const clearAuthentication = logout?.clearsAuthentication ?? true;
  const handlers = [
    ...(sessions.stateless || invalidateHttpSession ? [] : [recordPreviousUser]),
    ...(logout?.handlers ?? []),
  ];

  http
    .setSharedObject(ResponseWatch, new ResponseWatch(http.logger))
    .setSharedObject(SessionPolicy, sessions)
    .setSharedObject(Supervisors, supervisorsOf(http.context))
    .setSharedObject(SecurityContextRepository, repository)
    .setSharedObject(RequestCache, http.getSharedObject(RequestCache) ?? new NullRequestCache())
    .setSharedObject(LoginRoutine, new LoginRoutine({ ...parts, sessions, steps, logger: http.logger }))
    .setSharedObject(
      LogoutRoutine,
      new LogoutRoutine({ ...parts, handlers, invalidateHttpSession, clearAuthentication }),
    );

  // Disabling session management must not let an expired session back in.
  if (!sessions.stateless && !http.getConfigurer(SessionManagementConfigurer)) {
    http.addFilter(new ConcurrentSessionFilter());
  }

  for (const type of [RoleHierarchy, AccessPrecondition, FreshLoginPolicy] as BeanType[]) {
    const object = await http.sharedObjectOrBean(type);
    if (object) http.setSharedObject(type, object);
  }
}
