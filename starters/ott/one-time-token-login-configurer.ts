import { enableFactors } from 'haricot/mfa';
import {
  AbstractAuthenticationFilterConfigurer,
  type Customizer,
  HttpSecurity,
  requestMatcher,
  Throttle,
  type ThrottleLimits,
  type UserCredentialStore,
  type UserDetailsService,
  userDetailsServiceOf,
} from 'haricot/security';
import { SessionTypes } from 'haricot/session';
import {
  DefaultGenerateOneTimeTokenRequestResolver,
  GenerateOneTimeTokenFilter,
  GenerateOneTimeTokenRequestResolver,
  OneTimeTokenGenerationSuccessHandler,
} from './generate-one-time-token-filter.js';
import { OneTimeTokenAuthenticationFilter } from './one-time-token-authentication-filter.js';
import { OneTimeTokenAuthenticationProvider } from './one-time-token-authentication-provider.js';
import { invalidOneTimeTokenLogin, OneTimeTokenService } from './one-time-token-service.js';
import { DefaultOneTimeTokenSubmitPageGeneratingFilter, requestTokenSection, SENT_FLAG } from './pages.js';

const LOGIN_URL = '/login/ott';
const LIMITS: ThrottleLimits = { perAccount: 5, perAddress: 50, windowSeconds: 900 };

const usersByService = new WeakMap<OneTimeTokenService, UserDetailsService>();

/** The options of `http.oneTimeTokenLogin()`. Each part that is not given here is the bean of its type. */
export class OneTimeTokenLoginConfigurer extends AbstractAuthenticationFilterConfigurer<OneTimeTokenAuthenticationFilter> {
  #generatingUrl = '/ott/generate';
  #submitPageUrl = LOGIN_URL;
  #showSubmitPage = true;
  #sentUrl: string | undefined;
  #throttle = new Throttle('one-time tokens', LIMITS);
  #tokens: OneTimeTokenService | undefined;
  #users: UserDetailsService | undefined;
  #handler: OneTimeTokenGenerationSuccessHandler | undefined;
  #resolver: GenerateOneTimeTokenRequestResolver | undefined;

  constructor() {
    super(new OneTimeTokenAuthenticationFilter(LOGIN_URL), LOGIN_URL);
  }

  /** Where a token is requested; by default `/ott/generate`. */
  tokenGeneratingUrl(url: string): this {
    this.#generatingUrl = checkedPath('tokenGeneratingUrl', url);
    return this;
  }

  /** Where everyone who requests a token is sent; by default to the login page with `?ott-sent`. */
  tokenSentUrl(url: string): this {
    this.#sentUrl = checkedPath('tokenSentUrl', url);
    return this;
  }

  /** The path of the generated page that a link opens; by default `/login/ott`. */
  defaultSubmitPageUrl(url: string): this {
    this.#submitPageUrl = checkedPath('defaultSubmitPageUrl', url);
    return this;
  }

  /** `false` leaves that page to your routes. */
  showDefaultSubmitPage(show: boolean): this {
    this.#showSubmitPage = show;
    return this;
  }

  /** How many tokens may be requested; by default 5 for an account and 50 from an address in 15 minutes. */
  requestLimits(limits: Partial<ThrottleLimits>): this {
    this.#throttle = new Throttle(this.#throttle.name, { ...this.#throttle.limits, ...limits });
    return this;
  }

  /** What creates and consumes the tokens. */
  tokenService(tokens: OneTimeTokenService): this {
    this.#tokens = withMethod('tokenService', tokens, 'consume');
    return this;
  }

  /** Where a token's user is found. */
  userDetailsService(users: UserDetailsService): this {
    this.#users = withMethod('userDetailsService', users, 'loadUserByUsername');
    return this;
  }

  /** What delivers a new token to its user, as by mail. */
  tokenGenerationSuccessHandler(
    handler: OneTimeTokenGenerationSuccessHandler | OneTimeTokenGenerationSuccessHandler['handle'],
  ): this {
    this.#handler =
      typeof handler === 'function'
        ? { handle: handler }
        : withMethod('tokenGenerationSuccessHandler', handler, 'handle');
    return this;
  }

  /** Reads from a request for whom a token is created, and how long it is valid. */
  generateRequestResolver(
    resolver: GenerateOneTimeTokenRequestResolver | GenerateOneTimeTokenRequestResolver['resolve'],
  ): this {
    this.#resolver =
      typeof resolver === 'function'
        ? { resolve: resolver }
        : withMethod('generateRequestResolver', resolver, 'resolve');
    return this;
  }

  override async init(http: HttpSecurity): Promise<void> {
    requireStarter(http);
    this.#tokens ??= await http.context.resolveBean(OneTimeTokenService);
    http.authenticationProvider(new OneTimeTokenAuthenticationProvider(this.#tokens, () => this.#users!));
    http.addCredentialStore(openTokens(this.#tokens), this.#tokens);
    http.addLoginPageSection(requestTokenSection(this.#generatingUrl));
    enableFactors(http, { factor: 'FACTOR_OTT', page: this.getLoginPage() });
    await super.init(http);
  }

  override async configure(http: HttpSecurity): Promise<void> {
    const loginPage = (this.getAuthenticationFilter().loginPage = this.getLoginPage());
    this.#users ??= await defaultUsers(http);
    reserveFor(this.#users, this.#tokens!);
    await super.configure(http);
    const resolver =
      this.#resolver ?? (await http.context.getBeanProvider(GenerateOneTimeTokenRequestResolver).getIfAvailable());
    const generate = new GenerateOneTimeTokenFilter({
      matcher: requestMatcher('POST', this.#generatingUrl),
      resolver: resolver ?? new DefaultGenerateOneTimeTokenRequestResolver(),
      throttle: this.#throttle,
      users: this.#users,
      tokens: this.#tokens!,
      handler: await this.#deliveryHandler(http),
      loginPage,
      sentUrl: this.#sentUrl ?? loginPage.replace(/(?=#)|$/, `${loginPage.includes('?') ? '&' : '?'}${SENT_FLAG}`),
      logger: http.logger,
    });
    http.addFilterBefore(await this.postProcess(generate), OneTimeTokenAuthenticationFilter);
    if (!this.#showSubmitPage) return;
    const page = new DefaultOneTimeTokenSubmitPageGeneratingFilter(this.#submitPageUrl, this.getLoginProcessingUrl());
    http.addFilterAfter(await this.postProcess(page), OneTimeTokenAuthenticationFilter);
  }

  async #deliveryHandler(http: HttpSecurity): Promise<OneTimeTokenGenerationSuccessHandler> {
    const handler =
      this.#handler ?? (await http.context.getBeanProvider(OneTimeTokenGenerationSuccessHandler).getIfAvailable());
    if (handler && handler.handle.length <= 2) return handler;
    throw invalidOneTimeTokenLogin(
      handler
        ? 'the OneTimeTokenGenerationSuccessHandler takes three parameters, but it is given no response'
        : 'oneTimeTokenLogin() has no way to deliver a token',
      'Declare a OneTimeTokenGenerationSuccessHandler bean whose handle(req, token) sends the token to its user. ' +
        'Choose the next page with tokenSentUrl().',
    );
  }
}

declare module 'haricot/security' {
  interface HttpSecurity {
    /** Login by a link that the `OneTimeTokenGenerationSuccessHandler` bean sends to the user. */
    oneTimeTokenLogin(customizer?: Customizer<OneTimeTokenLoginConfigurer>): this;
  }
}
HttpSecurity.register('oneTimeTokenLogin', OneTimeTokenLoginConfigurer);

/** An open link was sent to whoever had the name at the time, so it never moves to another. */
function openTokens(tokens: OneTimeTokenService): UserCredentialStore {
  // Any service can do this: a new token revokes the earlier ones, and nobody learns the new one.
  const revoke = async (username: string): Promise<void> => {
    await tokens.consume((await tokens.generate({ username })).tokenValue);
  };
  return {
    title: 'Sign-in links',
    deleteUser: revoke,
    renameUser: (from, to) => revoke(from).then(() => revoke(to)),
    endLogins: revoke,
    revokeAfterReset: revoke,
  };
}

/** Without the starter's session types, the first login would fail once sessions are shared. */
function requireStarter(http: HttpSecurity): void {
  const { definitions } = http.context.getBeanProvider(SessionTypes);
  if (definitions.some(({ name }) => name === 'oneTimeTokenSessionTypes')) return;
  throw invalidOneTimeTokenLogin(
    'oneTimeTokenLogin() needs its starter',
    "Add @Import(OneTimeTokenStarter), from 'haricot/ott', to a configuration class.",
  );
}

async function defaultUsers(http: HttpSecurity): Promise<UserDetailsService> {
  const users = await userDetailsServiceOf(http);
  if (users) return users;
  throw invalidOneTimeTokenLogin(
    'oneTimeTokenLogin() cannot tell where to find the user of a token',
    'Declare one UserDetailsService bean, or call oneTimeTokenLogin((ott) => ott.userDetailsService(users)).',
  );
}

/** A token names only a username, so it must not reach a chain in which that name is someone else. */
function reserveFor(users: UserDetailsService, tokens: OneTimeTokenService): void {
  if ((usersByService.get(tokens) ?? users) !== users) {
    throw invalidOneTimeTokenLogin(
      'two chains with different users share one OneTimeTokenService, so a token of one would log in to the other',
      'Give one of them a tokenService() with storage of its own, or give both the same userDetailsService().',
    );
  }
  usersByService.set(tokens, users);
}

function checkedPath(option: string, url: string): string {
  if (typeof url === 'string' && /^\/(?![/\\])\S*$/.test(url)) return url;
  throw invalidOneTimeTokenLogin(
    `${option}() needs a path of this app`,
    'Start it with one slash, as in "/login/link".',
  );
}

function withMethod<T>(option: string, part: T, method: keyof T & string): T {
  if (typeof part?.[method] === 'function') return part;
  throw invalidOneTimeTokenLogin(
    `${option}() needs an object with the method ${method}()`,
    'Pass an instance, and await it if it is a promise.',
  );
}
