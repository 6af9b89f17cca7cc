import type { Request, Response } from 'express';
import { HaricotError, token, type Awaitable } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import type { Authentication } from '../../core/authentication/authentication.js';
import { SecurityContextRepository } from '../../web/context/security-context-repository.js';
import { toFunction, type FunctionOrObject } from '../../web/http/handlers.js';
import { sendRedirect } from '../../web/http/responses.js';
import {
  redirectOnFailure,
  unauthorized,
  type AuthenticationFailureHandler,
  type AuthenticationFailureHandlerLike,
} from '../../web/login/login-handlers.js';
import {
  ConcurrentSessionFilter,
  ForceEagerSessionCreationFilter,
  SessionManagementFilter,
  type SessionStrategy,
} from '../../web/session/session-filters.js';
import { SessionLimit } from '../../web/session/session-limit.js';
import {
  changeSessionId,
  newSession,
  SessionCreationPolicy,
  SessionPolicy,
  type SessionAuthenticationStrategy,
} from '../../web/session/session-policy.js';
import type { Customizer } from '../builders/abstract-configured-security-builder.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import type { HttpSecurity } from './http-security.js';
import { checkedUrl } from './urls.js';

export const InvalidSessionStrategy = token<SessionStrategy>('InvalidSessionStrategy');

/** What `onExpiredSessionDetected` is given, as in Spring. */
export interface SessionExpiredEvent {
  readonly request: Request;
  readonly response: Response;
  getRequest(): Request;
  getResponse(): Response;
}

/** Spring's method takes the authentication first. */
type OnAuthentication = (authentication: Authentication, req: Request, res: Response) => Awaitable<void>;

/** What becomes of the session at a login. */
export interface SessionFixationConfigurer {
  /** A new id for the same content. This is the default. */
  changeSessionId(): void;
  /** The same as `changeSessionId`. */
  migrateSession(): void;
  /** A new id, and none of the app's `req.session` properties. */
  newSession(): void;
  /** Keeps the id, so whoever knew it before the login shares the session. */
  none(): void;
}

/** The options of `http.sessionManagement()`. */
export class SessionManagementConfigurer extends AbstractHttpConfigurer {
  #creation: SessionCreationPolicy | undefined;
  #atLogin: SessionAuthenticationStrategy | undefined;
  #hasOwnStrategy = false;
  #invalidSession: SessionStrategy | undefined;
  #failureHandler: AuthenticationFailureHandler | undefined;
  #maximum: number | ((authentication: Authentication) => number) | undefined;
  #preventsLogin = false;
  #expiredSession: SessionStrategy | undefined;

  /** When this chain creates a session. With `STATELESS` it neither creates nor reads one. */
  sessionCreationPolicy(policy: SessionCreationPolicy): this {
    if (!Object.values(SessionCreationPolicy).includes(policy)) {
      throw invalid(
        `${JSON.stringify(policy)} is not a session creation policy`,
        'Use a member of SessionCreationPolicy, such as STATELESS.',
      );
    }
    this.#creation = policy;
    return this;
  }

  /** What happens to the session at a login; by default it gets a new id. */
  sessionFixation(customizer: Customizer<SessionFixationConfigurer>): this {
    const use = (strategy: SessionAuthenticationStrategy) => (): void => void (this.#atLogin = strategy);
    const choices = {
      changeSessionId: use(changeSessionId),
      migrateSession: use(changeSessionId),
      newSession: use(newSession),
      none: use(() => {}),
    };
    this.builder.customize(choices, customizer);
    return this;
  }

  /** Runs at each login, in place of the protection against fixation. */
  sessionAuthenticationStrategy(
    strategy: SessionAuthenticationStrategy | { onAuthentication: OnAuthentication },
  ): this {
    if (typeof strategy === 'function')
      this.#atLogin = toFunction<SessionAuthenticationStrategy, 'onAuthentication'>(
        strategy,
        'onAuthentication',
        'sessionAuthenticationStrategy',
      );
    else {
      const atLogin = toFunction<OnAuthentication, 'onAuthentication'>(
        strategy,
        'onAuthentication',
        'sessionAuthenticationStrategy',
      );
      this.#atLogin = atLogin && ((req, res, authentication) => atLogin(authentication, req, res));
    }
    this.#hasOwnStrategy = true;
    return this;
  }

  /** Where a request with a stale session id is sent. It gets a new session, so that it is sent there once. */
  invalidSessionUrl(url: string): this {
    checkedUrl('invalidSessionUrl', url);
    return this.invalidSessionStrategy((req, res) => {
      httpSessionOf(req).create();
      sendRedirect(req, res, url);
    });
  }

  /** Responds to a request with a stale session id. */
  invalidSessionStrategy(strategy: FunctionOrObject<SessionStrategy, 'onInvalidSessionDetected'>): this {
    this.#invalidSession = toFunction(strategy, 'onInvalidSessionDetected', 'invalidSessionStrategy');
    return this;
  }

  /** Where a user is sent who was recognised without a login form, as by HTTP Basic, and may not have a session. */
  sessionAuthenticationErrorUrl(url: string): this {
    return this.sessionAuthenticationFailureHandler(
      redirectOnFailure(checkedUrl('sessionAuthenticationErrorUrl', url)),
    );
  }

  /** Responds in the same case as `sessionAuthenticationErrorUrl`, in place of the redirect. */
  sessionAuthenticationFailureHandler(handler: AuthenticationFailureHandlerLike): this {
    this.#failureHandler = toFunction(handler, 'onAuthenticationFailure', 'sessionAuthenticationFailureHandler');
    return this;
  }

  /** How many sessions a user may have; -1 for any number. One more login expires the least recently used. */
  maximumSessions(maximum: number | ((authentication: Authentication) => number)): this {
    if (typeof maximum !== 'function' && !(Number.isInteger(maximum) && (maximum >= 1 || maximum === -1))) {
      throw invalid(
        `${String(maximum)} is not a valid limit for sessions`,
        'Give a whole number from 1 up, or -1 for no limit.',
      );
    }
    this.#maximum = maximum;
    return this;
  }

  /** Refuses a login past the limit, in place of expiring an older session. */
  maxSessionsPreventsLogin(prevents = true): this {
    this.#preventsLogin = prevents;
    return this;
  }

  /** Where the next request of an expired session is sent. */
  expiredUrl(url: string): this {
    checkedUrl('expiredUrl', url);
    return this.expiredSessionStrategy((req, res) => sendRedirect(req, res, url));
  }

  /** Responds to the next request of an expired session. */
  expiredSessionStrategy(
    strategy: SessionStrategy | { onExpiredSessionDetected(event: SessionExpiredEvent): unknown },
  ): this {
    const names = ['onExpiredSessionDetected', 'expiredSessionStrategy'] as const;
    if (typeof strategy === 'function') this.#expiredSession = toFunction<SessionStrategy, string>(strategy, ...names);
    else {
      const respond = toFunction(strategy, ...names);
      this.#expiredSession =
        respond &&
        ((request, response) => respond({ request, response, getRequest: () => request, getResponse: () => response }));
    }
    return this;
  }

  /** Spring's way to group `maximumSessions` with the options that go with it. */
  sessionConcurrency(customizer: Customizer<this>): this {
    this.builder.customize(this, customizer);
    return this;
  }

  override init(http: HttpSecurity): void {
    if (this.#creation === 'stateless' && (this.#maximum ?? this.#invalidSession)) {
      throw invalid(
        'a stateless chain has options for sessions',
        'Remove maximumSessions and invalidSessionUrl, or the policy.',
      );
    }
    const limit = this.#maximum === undefined ? undefined : new SessionLimit(this.#maximum, this.#preventsLogin);
    http.setSharedObject(SessionPolicy, new SessionPolicy(this.#creation, this.#atLogin, limit));
    if (this.#invalidSession) http.setSharedObject(InvalidSessionStrategy, this.#invalidSession);
  }

  override async configure(http: HttpSecurity): Promise<void> {
    if (this.#creation === 'stateless') return;
    if (this.#creation === 'always') await this.addFilter(new ForceEagerSessionCreationFilter());
    await this.addFilter(new ConcurrentSessionFilter(this.#expiredSession, http.getSharedObject(SessionPolicy)!.limit));
    // As in Spring, any of these options makes a login by HTTP Basic one with a session.
    if (this.#creation ?? this.#maximum ?? this.#invalidSession ?? this.#failureHandler ?? this.#hasOwnStrategy) {
      const repository = http.getSharedObject(SecurityContextRepository)!;
      await this.addFilter(
        new SessionManagementFilter(repository, this.#failureHandler ?? unauthorized, this.#invalidSession),
      );
    }
  }
}

function invalid(description: string, action: string): HaricotError {
  return new HaricotError('INVALID_SESSION_MANAGEMENT', description, { action });
}
