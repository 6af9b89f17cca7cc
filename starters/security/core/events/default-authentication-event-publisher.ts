import type { ApplicationEventPublisher, Awaitable } from 'haricot';
import {
  AccountExpiredException,
  type AuthenticationException,
  AuthenticationServiceException,
  BadCredentialsException,
  CredentialsExpiredException,
  DisabledException,
  LockedException,
  ProviderNotFoundException,
  UsernameNotFoundException,
} from '../authentication/authentication-exceptions.js';
import type { Authentication } from '../authentication/authentication.js';
import { InvalidBearerTokenException } from '../authentication/bearer-token-authentication-token.js';
import {
  AuthenticationFailureBadCredentialsEvent,
  AuthenticationFailureCredentialsExpiredEvent,
  AuthenticationFailureDisabledEvent,
  AuthenticationFailureExpiredEvent,
  AuthenticationFailureLockedEvent,
  AuthenticationFailureProviderNotFoundEvent,
  AuthenticationFailureServiceExceptionEvent,
  AuthenticationSuccessEvent,
  type AbstractAuthenticationFailureEvent,
} from './authentication-events.js';

/** Receives the outcome of each login attempt. The login waits for it, and fails if it throws. */
export abstract class AuthenticationEventPublisher {
  abstract publishAuthenticationSuccess(authentication: Authentication): Awaitable<void>;

  abstract publishAuthenticationFailure(
    exception: AuthenticationException,
    authentication: Authentication,
  ): Awaitable<void>;
}

type ExceptionType = abstract new (...args: never[]) => AuthenticationException;
type FailureEventType = new (
  authentication: Authentication,
  exception: AuthenticationException,
) => AbstractAuthenticationFailureEvent;
type Mapping = readonly [ExceptionType, FailureEventType];

const MAPPINGS: readonly Mapping[] = [
  [BadCredentialsException, AuthenticationFailureBadCredentialsEvent],
  [UsernameNotFoundException, AuthenticationFailureBadCredentialsEvent],
  [InvalidBearerTokenException, AuthenticationFailureBadCredentialsEvent],
  [LockedException, AuthenticationFailureLockedEvent],
  [DisabledException, AuthenticationFailureDisabledEvent],
  [AccountExpiredException, AuthenticationFailureExpiredEvent],
  [CredentialsExpiredException, AuthenticationFailureCredentialsExpiredEvent],
  [ProviderNotFoundException, AuthenticationFailureProviderNotFoundEvent],
  [AuthenticationServiceException, AuthenticationFailureServiceExceptionEvent],
];

/** The options of a `DefaultAuthenticationEventPublisher`: events for exceptions that have none by default. */
export interface DefaultAuthenticationEventPublisherOptions {
  /** Pairs of an exception's class and its event's class. */
  additionalExceptionMappings?: Iterable<Mapping>;
  /** For every exception that is not mapped. Without it, they publish nothing. */
  defaultAuthenticationFailureEvent?: FailureEventType;
}

/** Turns the outcomes of logins into application events. As in Spring, an exception's exact class picks its event. */
export class DefaultAuthenticationEventPublisher extends AuthenticationEventPublisher {
  readonly #publisher: ApplicationEventPublisher;
  readonly #events: ReadonlyMap<unknown, FailureEventType>;
  readonly #defaultEvent: FailureEventType | undefined;

  constructor(publisher: ApplicationEventPublisher, options: DefaultAuthenticationEventPublisherOptions = {}) {
    super();
    this.#publisher = publisher;
    this.#events = new Map([...MAPPINGS, ...(options.additionalExceptionMappings ?? [])]);
    this.#defaultEvent = options.defaultAuthenticationFailureEvent;
  }

  publishAuthenticationSuccess(authentication: Authentication): Awaitable<void> {
    return this.#publisher.publishEvent(new AuthenticationSuccessEvent(authentication));
  }

  publishAuthenticationFailure(exception: AuthenticationException, authentication: Authentication): Awaitable<void> {
    const Event = this.#events.get(exception.constructor) ?? this.#defaultEvent;
    return Event && this.#publisher.publishEvent(new Event(authentication, exception));
  }
}
