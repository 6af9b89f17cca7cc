import { EventListener, type Awaitable } from 'haricot';
import { SecurityContextHolder } from '../context/security-context-holder.js';
import {
  AbstractAuthenticationFailureEvent,
  AuthenticationSuccessEvent,
  AuthenticationSwitchUserEvent,
  LogoutSuccessEvent,
  type AbstractAuthenticationEvent,
} from '../events/authentication-events.js';
import { AuthorizationDeniedEvent } from '../events/authorization-denied-event.js';
import type { AuditEventRepository } from './audit-event-repository.js';

/** Visitors choose names and paths, and must not choose how much an entry takes. */
const TEXT_LIMIT = 256;

/** Turns security's events into the audit trail. It copies named fields only, as `details` may hold anything. */
export class AuditListener {
  constructor(private readonly repository: AuditEventRepository) {}

  @EventListener(AuthenticationSuccessEvent)
  onSuccess(event: AuthenticationSuccessEvent): Awaitable<void> {
    return this.record('AUTHENTICATION_SUCCESS', event);
  }

  @EventListener(AbstractAuthenticationFailureEvent)
  onFailure(event: AbstractAuthenticationFailureEvent): Awaitable<void> {
    return this.record('AUTHENTICATION_FAILURE', event, { type: event.exception.name });
  }

  @EventListener(LogoutSuccessEvent)
  onLogout(event: LogoutSuccessEvent): Awaitable<void> {
    return this.record('LOGOUT_SUCCESS', event);
  }

  @EventListener(AuthenticationSwitchUserEvent)
  onSwitch(event: AuthenticationSwitchUserEvent): Awaitable<void> {
    return this.record('AUTHENTICATION_SWITCH', event, { target: shortened(event.target.name), reason: event.reason });
  }

  @EventListener(AuthorizationDeniedEvent)
  onDenial(event: AuthorizationDeniedEvent): Awaitable<void> {
    return this.record('AUTHORIZATION_FAILURE', event, { target: shortened(event.target), rule: event.rule });
  }

  private record(
    type: string,
    { authentication, timestamp }: AbstractAuthenticationEvent | AuthorizationDeniedEvent,
    data: Record<string, string> = {},
  ): Awaitable<void> {
    const { remoteAddress } = (authentication.details ?? {}) as { remoteAddress?: unknown };
    const impersonator = authentication.impersonator ?? SecurityContextHolder.context.authentication?.impersonator;
    if (impersonator) data.impersonator = shortened(impersonator.name);
    return this.repository.add({
      timestamp: new Date(timestamp),
      principal: shortened(authentication.name),
      type,
      data: typeof remoteAddress === 'string' ? { ...data, remoteAddress: shortened(remoteAddress) } : data,
    });
  }
}

function shortened(text: string): string {
  return text.slice(0, TEXT_LIMIT);
}
