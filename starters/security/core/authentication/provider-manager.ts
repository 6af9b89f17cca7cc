import { HaricotError } from 'haricot';
import type { AuthenticationEventPublisher } from '../events/default-authentication-event-publisher.js';
import { AbandonableLogin } from './abandonable-login.js';
import {
  AccountStatusException,
  AuthenticationException,
  InternalAuthenticationServiceException,
  ProviderNotFoundException,
} from './authentication-exceptions.js';
import { AuthenticationManager, type AuthenticationProvider } from './authentication-manager.js';
import type { Authentication, AuthenticationType } from './authentication.js';
import { warnOfIgnoredGetters, warnOfInstanceTest } from './ignored-overrides.js';
import { observed } from './login-observer.js';
import { withAwaitedChecks } from './unawaited-password-checks.js';

/** The options of a `ProviderManager`. */
export interface ProviderManagerOptions {
  /** Asked when no provider has logged the user in. It publishes the event for what it decides. */
  parent?: AuthenticationManager;
  eventPublisher?: AuthenticationEventPublisher;
  /** Whether the result loses its credentials and its principal's password. True unless set. A request never gets the latter. */
  eraseCredentials?: boolean;
}

// Requests that a child manager has passed up. A parent with no provider for one leaves the event to that child.
const reportedByChild = new WeakSet<Authentication>();

/**
 * Asks its providers in turn, then its parent. The first result wins, or else the last failure. A bad account status
 * or a broken user store ends the search at once, and so does any error that is not an `AuthenticationException`.
 */
export class ProviderManager extends AuthenticationManager {
  readonly providers: readonly AuthenticationProvider[];
  readonly parent: AuthenticationManager | undefined;
  eventPublisher: AuthenticationEventPublisher | undefined;
  eraseCredentials: boolean;
  /** @internal The parent is not asked about a kind of token that one of these providers supports. */
  exclusiveProviders: readonly AuthenticationProvider[] = [];

  /** The second argument is the options or, as in Spring, the parent. */
  constructor(
    providers: AuthenticationProvider | readonly AuthenticationProvider[],
    parentOrOptions: AuthenticationManager | ProviderManagerOptions = {},
  ) {
    super();
    const options = 'authenticate' in parentOrOptions ? { parent: parentOrOptions } : parentOrOptions;
    const { parent, eventPublisher, eraseCredentials = true }: ProviderManagerOptions = options;
    this.providers = [providers].flat();
    this.parent = parent;
    this.eventPublisher = eventPublisher;
    this.eraseCredentials = eraseCredentials;
    checkProviders(this);
  }

  async authenticate(request: Authentication): Promise<Authentication> {
    const type = request.constructor as AuthenticationType;
    let failure: AuthenticationException | undefined;
    warnOfIgnoredGetters(request);

    for (const provider of this.providers) {
      if (!provider.supports(type)) {
        warnOfInstanceTest(provider, request);
        continue;
      }
      let result: Authentication | undefined;
      try {
        result = await observed('provider', provider, () => withAwaitedChecks(() => provider.authenticate(request)));
      } catch (error) {
        if (!(error instanceof AuthenticationException)) throw error;
        if (isFinal(error)) return this.#fail(error, request);
        failure = error;
      }
      if (result) return this.#succeed(result, request);
      // A provider that returns nothing may have tested the password too.
      AbandonableLogin.current()?.commit();
    }

    const isExclusive = this.exclusiveProviders.some((provider) => provider.supports(type));
    const inherited = isExclusive ? undefined : await this.#askParent(request);
    if (inherited) return this.#erase(inherited);
    if (failure) return this.#fail(failure, request);

    const notFound = new ProviderNotFoundException(`No AuthenticationProvider found for ${type.name}`);
    if (reportedByChild.has(request)) throw notFound;
    return this.#fail(notFound, request);
  }

  async #askParent(request: Authentication): Promise<Authentication | undefined> {
    const { parent } = this;
    if (!parent) return undefined;
    const reports = this.eventPublisher !== undefined && !reportedByChild.has(request);
    if (reports) reportedByChild.add(request);
    try {
      return await observed('parent', parent, () => parent.authenticate(request));
    } catch (error) {
      if (error instanceof ProviderNotFoundException) return undefined;
      throw error;
    } finally {
      if (reports) reportedByChild.delete(request);
    }
  }

  async #succeed(result: Authentication, request: Authentication): Promise<Authentication> {
    const authentication = this.#erase(result);
    authentication.details ??= request.details;
    await this.eventPublisher?.publishAuthenticationSuccess(authentication.withoutCredentials());
    return authentication;
  }

  async #fail(exception: AuthenticationException, request: Authentication): Promise<never> {
    await this.eventPublisher?.publishAuthenticationFailure(exception, request.withoutCredentials());
    throw exception;
  }

  #erase(result: Authentication): Authentication {
    if (typeof result.withoutCredentials !== 'function') {
      throw new HaricotError('NOT_AN_AUTHENTICATION', 'authenticate() returned something that is not a token', {
        action: 'Return UsernamePasswordAuthenticationToken.authenticated(user, undefined, user.authorities).',
      });
    }
    warnOfIgnoredGetters(result);
    return this.eraseCredentials ? result.withoutCredentials() : result;
  }
}

function isFinal(exception: AuthenticationException): boolean {
  return exception instanceof AccountStatusException || exception instanceof InternalAuthenticationServiceException;
}

function checkProviders({ providers, parent }: ProviderManager): void {
  if (providers.length === 0 && !parent) {
    throw new HaricotError('NO_AUTHENTICATION_PROVIDER', 'a ProviderManager has neither a provider nor a parent', {
      action: 'Give it one, such as new DaoAuthenticationProvider(userDetailsService).',
    });
  }
  const index = providers.findIndex(
    (provider) => typeof provider?.authenticate !== 'function' || typeof provider.supports !== 'function',
  );
  if (index >= 0) {
    throw new HaricotError('NOT_AN_AUTHENTICATION_PROVIDER', `provider ${index + 1} of a ProviderManager is not one`, {
      action: 'Give an object with the methods authenticate(authentication) and supports(type).',
    });
  }
}
