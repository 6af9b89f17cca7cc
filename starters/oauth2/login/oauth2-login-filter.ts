import type { Request } from 'express';
import type { ApplicationEventPublisher, Logger } from 'haricot';
import {
  AbstractAuthenticationProcessingFilter,
  type Authentication,
  AuthenticationFailureBadCredentialsEvent,
  type AuthenticationSuccessHandler,
  SecurityContextHolder,
} from 'haricot/security';
import { OAuth2AuthenticationException } from '../oauth2-authentication-exception.js';
import { type Grant, type Grants, keepGrant, storeTime } from '../tokens/grants.js';
import { registrationIdOf, takeAuthorizationRequest } from './authorization-requests.js';
import { type Callback, OAuth2LoginAuthenticationToken } from './oauth2-login-provider.js';
import { OAuth2AuthenticationToken } from './oauth2-user.js';

const grantsInProgress = new WeakMap<Request, Grant>();

/** Handles the browser's return from a provider. */
export class OAuth2LoginAuthenticationFilter extends AbstractAuthenticationProcessingFilter {
  grants!: Grants;
  logger!: Logger;
  events!: ApplicationEventPublisher;

  async attemptAuthentication(req: Request): Promise<Authentication> {
    const parameters = new URLSearchParams(/\?.*/s.exec(req.url)?.[0]);
    const registrationId = registrationIdOf(req);
    const state = parameters.get('state');
    const maySpend = state && !SecurityContextHolder.context.dryRun;
    const request = maySpend ? await takeAuthorizationRequest(req, registrationId, state) : undefined;
    const callback: Callback = { parameters, request };
    const startedAt = request ? await storeTime(req) : 0;
    try {
      const login = await this.authenticate(req, new OAuth2LoginAuthenticationToken({ credentials: callback }));
      if (callback.issued) {
        const grant = this.grants.create(registrationId, login.name, callback.issued, startedAt);
        grantsInProgress.set(req, grant);
        if (login instanceof OAuth2AuthenticationToken) login.grantId = grant.id;
        // A login that has to wait for a further factor never reaches the success handler.
        await this.grants.park(grant);
      }
      return login;
    } catch (error) {
      // Anyone can send a callback that belongs to no login, so that is no reason for a warning.
      if (request && error instanceof OAuth2AuthenticationException) await this.#report(registrationId, error);
      throw error;
    }
  }

  /** Stores the grant once the login counts and the session has its new id. */
  override getSuccessHandler(): ReturnType<AbstractAuthenticationProcessingFilter['getSuccessHandler']> {
    const handler: AuthenticationSuccessHandler = (req, res, login) => {
      const grant = grantsInProgress.get(req);
      if (grant) keepGrant(req, { ...grant, username: login.name });
      return super.getSuccessHandler()(req, res, login);
    };
    return Object.assign(handler, { onAuthenticationSuccess: handler });
  }

  /** The manager publishes events only for the exceptions that it knows. */
  async #report(registrationId: string, failure: OAuth2AuthenticationException): Promise<void> {
    this.logger.warn(`A login at the OAuth 2 provider "${registrationId}" failed: ${failure.message}`);
    await this.events.publishEvent(
      new AuthenticationFailureBadCredentialsEvent(new OAuth2LoginAuthenticationToken(), failure),
    );
  }
}
