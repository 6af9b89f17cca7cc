import type { Request } from 'express';
import {
  AbstractAuthenticationFilterConfigurer,
  html,
  OrRequestMatcher,
  postForm,
  requestMatcher,
  withinApp,
  type Html,
  type HttpSecurity,
  type RequestMatcherLike,
} from 'haricot/security';
import type { PassportStrategy } from './run-strategy.js';
import { PassportStrategyFilter } from './strategy-filter.js';
import { StrategyProvider } from './strategy-provider.js';

/** One strategy's login. It has form login's options for URLs and handlers. */
export class StrategyConfigurer extends AbstractAuthenticationFilterConfigurer<PassportStrategyFilter> {
  #label: string;
  #callbackUrl: string | undefined;

  /** @internal */
  constructor(strategy: PassportStrategy, kind: 'form' | 'redirect') {
    const { _usernameField: username = 'username', _passwordField: password = 'password' } = strategy as {
      _usernameField?: string;
      _passwordField?: string;
    };
    const fields = kind === 'form' ? { username, password } : undefined;
    super(new PassportStrategyFilter(new StrategyProvider(strategy), fields), `/login/${strategy.name}`);
    this.#label = fields ? 'Sign in' : `Sign in with ${strategy.name}`;
  }

  /** The strategy's own options of `passport.authenticate()`, such as `scope`. */
  options(options: object): this {
    this.getAuthenticationFilter().provider.options = options;
    return this;
  }

  /** The text of its button or link on the generated login page. */
  label(text: string): this {
    this.#label = text;
    return this;
  }

  /** The path to which the other site sends the user back. By default it is the processing URL and `/callback`. */
  callbackUrl(path: string): this {
    this.#callbackUrl = path;
    return this;
  }

  override init(http: HttpSecurity): void | Promise<void> {
    http.authenticationProvider(this.getAuthenticationFilter().provider);
    http.addLoginPageSection({ render: (req) => this.#render(req) });
    return super.init(http);
  }

  protected override createLoginProcessingUrlMatcher(url: string): RequestMatcherLike {
    if (this.getAuthenticationFilter().loginFields) return url;
    const callback = this.#callbackUrl ?? `${url}/callback`;
    return new OrRequestMatcher(
      requestMatcher('GET', url),
      requestMatcher('GET', callback),
      requestMatcher('POST', callback),
    );
  }

  #render(req: Request): Html {
    const url = this.getLoginProcessingUrl();
    const fields = this.getAuthenticationFilter().loginFields;
    if (!fields) return html`<a class="button secondary" href="${withinApp(req, url)}">${this.#label}</a>`;
    const controls = html`<p class="field">
        <label>Username <input name="${fields.username}" autocomplete="username" required /></label>
      </p>
      <p class="field">
        <label
          >Password <input name="${fields.password}" type="password" autocomplete="current-password" required
        /></label>
      </p>
      <button>${this.#label}</button>`;
    return postForm(req, url, controls);
  }
}
