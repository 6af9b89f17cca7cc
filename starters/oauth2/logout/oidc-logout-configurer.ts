import type { Request } from 'express';
import {
  AbstractHttpConfigurer,
  CsrfFilter,
  type HttpSecurity,
  LogoutConfigurer,
  sendRedirect,
} from 'haricot/security';
import type { Providers } from '../client/providers.js';
import { expandUri } from '../login/authorization-requests.js';
import { providersOf } from '../login/oauth2-login-configurer.js';
import { OAuth2AuthenticationException } from '../oauth2-authentication-exception.js';
import { type Grant, Grants, removeGrant } from '../tokens/grants.js';
import { OidcBackChannelLogoutFilter, ProviderLogouts } from './back-channel-logout.js';

/** The options of `http.oidcLogout()`. */
export class OidcLogoutConfigurer extends AbstractHttpConfigurer {
  #postLogoutRedirectUri: string | undefined;
  #backChannel = false;
  #providers!: Providers;

  /** After a logout here, sends the user to log out at their OpenID provider, which then sends them to this URI. */
  clientInitiated(postLogoutRedirectUri = '{baseUrl}/login?logout'): this {
    this.#postLogoutRedirectUri = postLogoutRedirectUri.replace(/^\//, '{baseUrl}/');
    return this;
  }

  /** Lets a provider end sessions, by a POST to `/logout/connect/back-channel/{registrationId}`. */
  backChannel(): this {
    this.#backChannel = true;
    return this;
  }

  override async init(http: HttpSecurity): Promise<void> {
    this.#providers = await providersOf(http, 'oidcLogout');
    if (this.#postLogoutRedirectUri === undefined) {
      if (!this.#backChannel)
        http.logger.warn('http.oidcLogout() does nothing. Call clientInitiated() or backChannel() in it.');
      return;
    }
    const grants = await http.context.resolveBean(Grants);
    // The session is gone by the time that a success handler runs.
    const targets = new WeakMap<Request, string>();
    http
      .getConfigurer(LogoutConfigurer)
      ?.addLogoutHandler(async (req, _res, authentication) => {
        const grant = removeGrant(req, authentication?.name);
        const url = grant?.sub === undefined ? undefined : await this.#endSessionUrl(http, req, grant, grants);
        if (url) targets.set(req, url);
      })
      .defaultLogoutSuccessHandlerFor(
        (req, res) => sendRedirect(req, res, targets.get(req)!),
        (req: Request) => targets.has(req),
      );
  }

  override async configure(http: HttpSecurity): Promise<void> {
    if (!this.#backChannel) return;
    const logouts = await http.context.resolveBean(ProviderLogouts);
    logouts.isEnabled = true;
    // The token's signature takes the place of a CSRF token.
    http.addFilterBefore(new OidcBackChannelLogoutFilter(this.#providers, logouts, http.logger), CsrfFilter);
  }

  async #endSessionUrl(http: HttpSecurity, req: Request, grant: Grant, grants: Grants): Promise<string | undefined> {
    const provider = this.#providers.get(grant.registrationId);
    const connection = await provider?.connect().catch((error: unknown) => {
      if (!(error instanceof OAuth2AuthenticationException)) throw error;
      http.logger.warn(`A logout could not go on to the provider "${grant.registrationId}": ${error.message}`);
    });
    const endpoint = connection?.metadata.end_session_endpoint;
    if (!provider || !endpoint || !URL.canParse(endpoint)) return undefined;
    const url = new URL(endpoint);
    const idToken = grants.open(grant)?.idToken;
    if (idToken) url.searchParams.set('id_token_hint', idToken);
    else url.searchParams.set('client_id', provider.registration.clientId);
    url.searchParams.set(
      'post_logout_redirect_uri',
      expandUri(req, this.#postLogoutRedirectUri!, grant.registrationId),
    );
    return url.href;
  }
}
