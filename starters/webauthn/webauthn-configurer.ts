import type { Request, Response } from 'express';
import { HaricotError } from 'haricot';
import { enableFactors } from 'haricot/mfa';
import {
  AbstractAuthenticationFilterConfigurer,
  type AbstractAuthenticationProcessingFilter,
  AccessPrecondition,
  type AuthenticationSuccessHandler,
  AuthorizationFilter,
  ExceptionHandlingConfigurer,
  FreshLoginPolicy,
  type HttpSecurity,
  httpStatusEntryPoint,
  RequestCache,
  requestMatcher,
  Throttle,
  UserDetailsService,
  withinApp,
} from 'haricot/security';
import { OneTimeValues, SessionStore } from 'haricot/session';
import { sendError } from 'haricot/web';
import { CHALLENGE_MILLIS, Challenges } from './challenges.js';
import {
  PublicKeyCredentialRequestOptionsFilter,
  REQUEST_OPTIONS_URL,
  WebAuthnAuthenticationFilter,
} from './login-filters.js';
import { MapPublicKeyCredentialUserEntityRepository, MapUserCredentialRepository } from './map-repositories.js';
import { loginSection, REGISTER_URL } from './pages.js';
import { PasskeyStore } from './passkey-store.js';
import { RelyingParty, type RelyingPartySettings } from './relying-party.js';
import { PublicKeyCredentialUserEntityRepository, UserCredentialRepository } from './repositories.js';
import { WebAuthnAuthenticationProvider, type WebAuthnParts } from './webauthn-authentication-provider.js';
import { WebAuthnRegistrationFilter } from './webauthn-registration-filter.js';

const LOGIN_URL = '/login/webauthn';

/**
 * The options of `http.webAuthn()`.
 *
 * @example
 * ```ts
 * http.formLogin().webAuthn((passkeys) => passkeys.rpId('example.com').rpName('Example'));
 * ```
 */
export class WebAuthnConfigurer extends AbstractAuthenticationFilterConfigurer<AbstractAuthenticationProcessingFilter> {
  readonly #filter: WebAuthnAuthenticationFilter;
  readonly #settings: RelyingPartySettings = { origins: [], userVerification: 'preferred' };
  #hasRegistrationPage = true;
  #users: UserDetailsService | undefined;
  #requestCache: RequestCache | undefined;
  #throttle = challengeThrottle(1000);
  #parts!: WebAuthnParts;

  constructor() {
    const filter = new WebAuthnAuthenticationFilter(LOGIN_URL);
    super(filter, LOGIN_URL);
    this.#filter = filter;
    this.defaultSuccessUrl('/').failureHandler((req: Request, res: Response) => sendError(req, res, 401));
  }

  /** The domain to which passkeys are bound, such as `example.com`. Changing it makes them all useless. */
  rpId(id: string): this {
    this.#settings.id = id;
    return this;
  }

  /** The site's name, as authenticators show it. By default the `rpId`. */
  rpName(name: string): this {
    this.#settings.name = name;
    return this;
  }

  /** Where the pages are served. By default `https://` and the `rpId`; for `localhost`, any port. */
  allowedOrigins(...origins: (string | readonly string[])[]): this {
    this.#settings.origins = origins.flat();
    return this;
  }

  /** With `required`, a passkey works only with a PIN, a fingerprint or the like. The default is `preferred`. */
  userVerification(requirement: 'preferred' | 'required'): this {
    this.#settings.userVerification = requirement;
    return this;
  }

  /** The accounts that can have passkeys. By default the `UserDetailsService` bean. */
  userDetailsService(users: UserDetailsService): this {
    this.#users = users;
    return this;
  }

  /** How many login challenges one address may ask for in five minutes; by default 1,000. */
  challengesPerAddress(limit: number): this {
    this.#throttle = challengeThrottle(limit);
    return this;
  }

  /** Leaves `GET /webauthn/register` to your routes. */
  disableDefaultRegistrationPage(disable = true): this {
    this.#hasRegistrationPage = !disable;
    return this;
  }

  /** The `redirectUrl` of a login's JSON response when no page asked for the login or, with `always`, in any case. */
  override defaultSuccessUrl(url: string, always = false): this {
    // For its check of the URL. The handler that it sets would redirect.
    super.defaultSuccessUrl(url, always);
    const respond: AuthenticationSuccessHandler = (req, res) => {
      const saved = always ? undefined : this.#requestCache?.getRequest(req);
      this.#requestCache?.removeRequest(req, res);
      // A browser reads `//host` and `/\host` as another site.
      const redirectUrl = saved?.replace(/^[/\\\s]*/, '/') ?? (url.startsWith('/') ? withinApp(req, url) : url);
      res.json({ authenticated: true, redirectUrl });
    };
    return this.successHandler(respond);
  }

  override async init(http: HttpSecurity): Promise<void> {
    const parts = (this.#parts = await this.#resolveParts(http));
    const page = this.#hasRegistrationPage ? REGISTER_URL : undefined;
    const precondition = await http.sharedObjectOrBean(AccessPrecondition);
    this.#filter.challenges = parts.challenges;
    http
      .authenticationProvider(new WebAuthnAuthenticationProvider(parts))
      .localUsers(parts.users)
      .addCredentialStore(new PasskeyStore(parts, page, precondition), parts.owners)
      .addLoginPageSection(loginSection(REQUEST_OPTIONS_URL, this.getLoginProcessingUrl()));
    enableFactors(http, { factor: 'FACTOR_WEBAUTHN', page: this.getLoginPage() });
    await super.init(http);
    // A script cannot use a redirect to the login page.
    const scriptCalls = requestMatcher('POST', REGISTER_URL, `${REGISTER_URL}/options`);
    http
      .getConfigurer(ExceptionHandlingConfigurer)
      ?.defaultAuthenticationEntryPointFor(httpStatusEntryPoint(401), scriptCalls);
  }

  override async configure(http: HttpSecurity): Promise<void> {
    this.#requestCache = http.getSharedObject(RequestCache);
    await super.configure(http);
    const registration = new WebAuthnRegistrationFilter(this.#parts, {
      hasPage: this.#hasRegistrationPage,
      maxAgeSeconds: http.getSharedObject(FreshLoginPolicy)?.maxAgeSeconds ?? Infinity,
    });
    http
      .addFilterBefore(new PublicKeyCredentialRequestOptionsFilter(this.#parts, this.#throttle), AuthorizationFilter)
      .addFilterAfter(registration, AuthorizationFilter);
  }

  async #resolveParts(http: HttpSecurity): Promise<WebAuthnParts> {
    const { context, logger } = http;
    const relyingParty = await RelyingParty.create(this.#settings, logger);
    const users = this.#users ?? (await http.sharedObjectOrBean(UserDetailsService));
    if (!users) {
      throw new HaricotError('INVALID_WEBAUTHN', 'webAuthn() has no accounts to register passkeys for', {
        action: 'Declare a UserDetailsService bean, or call passkeys.userDetailsService(users).',
      });
    }
    const owners =
      (await http.sharedObjectOrBean(PublicKeyCredentialUserEntityRepository)) ??
      new MapPublicKeyCredentialUserEntityRepository();
    const credentials = (await http.sharedObjectOrBean(UserCredentialRepository)) ?? new MapUserCredentialRepository();
    const areOwnersInMemory = owners instanceof MapPublicKeyCredentialUserEntityRepository;
    if (areOwnersInMemory || credentials instanceof MapUserCredentialRepository) {
      logger.info(
        'Passkeys are kept in memory, and are lost at a restart. To keep them, declare both a PublicKeyCredentialUserEntityRepository and a UserCredentialRepository bean.',
      );
    }
    if (!context.containsBean('webAuthnSessionTypes') && (await http.sharedObjectOrBean(SessionStore))?.shared) {
      throw new HaricotError('INVALID_WEBAUTHN', 'the shared session store cannot hold the logins of webAuthn()', {
        action: "Add @Import(WebAuthnStarter), from 'haricot/webauthn'.",
      });
    }
    const challenges = new Challenges(await context.resolveBean(OneTimeValues));
    return { relyingParty, challenges, owners, credentials, users, logger };
  }
}

function challengeThrottle(perAddress: number): Throttle {
  return new Throttle('passkey challenges', {
    perAddress,
    perAccount: perAddress,
    windowSeconds: CHALLENGE_MILLIS / 1000,
  });
}
