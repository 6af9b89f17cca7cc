import { token } from 'haricot';
import { passwordForm } from '../../web/form-login/password-form.js';
import { UsernamePasswordAuthenticationFilter } from '../../web/form-login/username-password-authentication-filter.js';
import { forward } from '../../web/http/responses.js';
import { forwardOnFailure } from '../../web/login/login-handlers.js';
import { AbstractAuthenticationFilterConfigurer } from './abstract-authentication-filter-configurer.js';
import type { HttpSecurity } from './http-security.js';
import { checkedPath } from './urls.js';

/** The addresses and field names of a chain's form login, for the checks at start-up. */
export interface LoginForm {
  readonly isCustomPage: boolean;
  readonly loginPageUrl: string;
  readonly action: string;
  readonly failureUrl: string | undefined;
  readonly usernameParameter: string;
  readonly passwordParameter: string;
}
export const LoginForm = token<LoginForm>('LoginForm');

/** The name of the login form's "remember me" box, where the chain has one. */
export const RememberMeParameter = token<string>('RememberMeParameter');

/** The options of `http.formLogin()`. */
export class FormLoginConfigurer extends AbstractAuthenticationFilterConfigurer<UsernamePasswordAuthenticationFilter> {
  constructor() {
    super(new UsernamePasswordAuthenticationFilter());
  }

  /** The name of the username field; by default `username`. */
  usernameParameter(name: string): this {
    this.getAuthenticationFilter().setUsernameParameter(name);
    return this;
  }

  /** The name of the password field; by default `password`. */
  passwordParameter(name: string): this {
    this.getAuthenticationFilter().setPasswordParameter(name);
    return this;
  }

  /** Lets the POST route of this path respond to a login. */
  successForwardUrl(url: string): this {
    checkedPath('successForwardUrl', url);
    return this.successHandler((req) => forward(req, url));
  }

  /** Lets the POST route of this path respond to a failed login. It finds `res.locals.authenticationException`. */
  failureForwardUrl(url: string): this {
    return this.failureHandler(forwardOnFailure(checkedPath('failureForwardUrl', url)));
  }

  override init(http: HttpSecurity): void | Promise<void> {
    const { usernameParameter, passwordParameter } = this.getAuthenticationFilter();
    const form: LoginForm = {
      isCustomPage: this.isCustomLoginPage(),
      loginPageUrl: this.getLoginPage(),
      action: this.getLoginProcessingUrl(),
      failureUrl: this.getFailureUrl(),
      usernameParameter,
      passwordParameter,
    };
    http.setSharedObject(LoginForm, form).addLoginPageSection({
      order: 0,
      factor: 'FACTOR_PASSWORD',
      render: (req) =>
        passwordForm(req, {
          ...form,
          usernameLabel: http.generatedLoginPage.usernameLabel,
          rememberMeParameter: http.getSharedObject(RememberMeParameter),
          hasMessage: http.generatedLoginPage.messageFor(req) !== undefined,
        }),
    });
    return super.init(http);
  }

  protected override addAuthenticationFilter(http: HttpSecurity, filter: UsernamePasswordAuthenticationFilter): void {
    http.addFilterAt(filter, UsernamePasswordAuthenticationFilter);
  }
}
