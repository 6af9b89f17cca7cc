import type { Request } from 'express';
import { ApplicationEventPublisher, HaricotError } from 'haricot';
import { enableFactors } from 'haricot/mfa';
import {
  AbstractAuthenticationFilterConfigurer,
  type AuthenticationEntryPoint,
  type AuthenticationFailureHandler,
  html,
  type Html,
  type HttpSecurity,
  loginUrlEntryPoint,
  redirectOnFailure,
  requestMatcher,
  type RequestMatcherLike,
  withinApp,
} from 'haricot/security';
import { Providers } from '../client/providers.js';
import { OAuth2AuthenticationException } from '../oauth2-authentication-exception.js';
import { PREFIX } from '../oauth2-client-properties.js';
import { Grants } from '../tokens/grants.js';
import { AUTHORIZATION_PATH, OAuth2AuthorizationRequestRedirectFilter } from './authorization-requests.js';
import { OAuth2LoginAuthenticationFilter } from './oauth2-login-filter.js';
import { OAuth2LoginAuthenticationProvider } from './oauth2-login-provider.js';
import { GrantedAuthoritiesMapper, OAuth2UserService } from './oauth2-user.js';

const CALLBACK_URL = '/login/oauth2/code/*';
const FAILURE_URL = '/login?error';
const MESSAGES = {
  'provider-error': { text: 'The provider could not complete the sign-in. Please try again later.', isError: true },
  'provider-expired': { text: 'That sign-in has expired. Please try again.', isError: true },
};

/** The options of `http.oauth2Login()`. */
export class OAuth2LoginConfigurer extends AbstractAuthenticationFilterConfigurer {
  readonly #filter: OAuth2LoginAuthenticationFilter;
  #providers!: Providers;
  #isOnlyLogin = false;

  constructor() {
    const filter = new OAuth2LoginAuthenticationFilter(CALLBACK_URL);
    super(filter, CALLBACK_URL);
    this.#filter = filter;
  }

  override async init(http: HttpSecurity): Promise<void> {
    const { context } = http;
    this.#providers = await providersOf(http, 'oauth2Login');
    this.#filter.grants = await context.resolveBean(Grants);
    this.#filter.events = await context.resolveBean(ApplicationEventPublisher);
    this.#filter.logger = http.logger;
    this.#isOnlyLogin = http.getConfigurers(AbstractAuthenticationFilterConfigurer).length === 1;
    const users = context.containsBean(OAuth2UserService) ? await context.resolveBean(OAuth2UserService) : undefined;
    if (!users && this.#providers.size > 1) {
      http.logger.warn(
        `Users of the OAuth 2 providers ${[...this.#providers.keys()].join(', ')} count as one user if their names are equal. ` +
          'Declare an OAuth2UserService bean that returns distinct names, such as "github:1001".',
      );
    }
    const mapper = context.containsBean(GrantedAuthoritiesMapper)
      ? await context.resolveBean(GrantedAuthoritiesMapper)
      : undefined;
    enableFactors(http, { factor: 'FACTOR_AUTHORIZATION_CODE', page: this.getLoginPage() });
    http
      .authenticationProvider(new OAuth2LoginAuthenticationProvider(this.#providers, users, mapper))
      .addLoginPageSection({
        factor: 'FACTOR_AUTHORIZATION_CODE',
        render: (req) => this.#links(req),
        messages: MESSAGES,
      });
    await super.init(http);
  }

  override async configure(http: HttpSecurity): Promise<void> {
    await super.configure(http);
    if (!this.isCustomLoginPage() && this.getFailureUrl() === FAILURE_URL)
      this.#filter.setAuthenticationFailureHandler(explainFailure);
    const redirects = new OAuth2AuthorizationRequestRedirectFilter(this.#providers, this.getLoginPage(), http.logger);
    http.addFilterBefore(await this.postProcess(redirects), OAuth2LoginAuthenticationFilter);
  }

  protected override createLoginProcessingUrlMatcher(url: string): RequestMatcherLike {
    return requestMatcher('GET', url);
  }

  /** With nothing to choose from, a visitor skips the login page. A script cannot follow to another site. */
  protected override getAuthenticationEntryPoint(): AuthenticationEntryPoint {
    const toPage = loginUrlEntryPoint(this.getLoginPage());
    if (!this.#isOnlyLogin || this.#providers.size > 1 || this.isCustomLoginPage()) return toPage;
    const toProvider = loginUrlEntryPoint(`${AUTHORIZATION_PATH}/${[...this.#providers.keys()][0]}`);
    return (req, ...rest) =>
      (req.xhr || (req.get('sec-fetch-mode') ?? 'navigate') !== 'navigate' ? toPage : toProvider)(req, ...rest);
  }

  #links(req: Request): Html[] {
    return [...this.#providers].map(([id, { registration }]) => {
      const url = withinApp(req, `${AUTHORIZATION_PATH}/${id}`);
      return html`<p><a class="button secondary" href="${url}">Sign in with ${registration.clientName}</a></p>`;
    });
  }
}

const explainFailure: AuthenticationFailureHandler = (req, res, failure) => {
  const code = failure instanceof OAuth2AuthenticationException ? failure.errorCode : 'access_denied';
  const flag = code === 'authorization_request_not_found' ? 'provider-expired' : 'provider-error';
  return redirectOnFailure(code === 'access_denied' ? FAILURE_URL : `/login?${flag}`)(req, res, failure);
};

export async function providersOf({ context }: HttpSecurity, method: string): Promise<Providers> {
  const providers = context.containsBean(Providers) ? await context.resolveBean(Providers) : undefined;
  if (providers?.size) return providers;
  throw new HaricotError('NO_CLIENT_REGISTRATION', `http.${method}() has no provider`, {
    action: `Add @Import(OAuth2ClientStarter), and set ${PREFIX}.registration.* or declare a ClientRegistrationRepository bean.`,
  });
}
