import type { Request, Response } from 'express';
import { HaricotError, type Awaitable } from 'haricot';
import type { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import type { Authentication } from '../../core/authentication/authentication.js';
import { UsernamePasswordAuthenticationToken } from '../../core/authentication/username-password-authentication-token.js';
import type { SelfDescription } from '../../core/self-description.js';
import { queryOf } from '../chain/exchange.js';
import { getParameter } from '../http/request-parameters.js';
import {
  AbstractAuthenticationProcessingFilter,
  filterOptions,
  type AuthenticationFilterOptions,
} from '../login/abstract-authentication-processing-filter.js';

/** The options of a `UsernamePasswordAuthenticationFilter`. */
export interface UsernamePasswordFilterOptions extends AuthenticationFilterOptions {
  /** `/login` by default. */
  loginProcessingUrl?: string;
  usernameParameter?: string;
  passwordParameter?: string;
}

/** Logs a user in by the name and password in a form or a JSON body. */
export class UsernamePasswordAuthenticationFilter extends AbstractAuthenticationProcessingFilter {
  usernameParameter: string;
  passwordParameter: string;

  constructor(optionsOrManager: UsernamePasswordFilterOptions | AuthenticationManager = {}) {
    const options = filterOptions(optionsOrManager);
    super(options.loginProcessingUrl ?? '/login', options);
    this.usernameParameter = options.usernameParameter ?? 'username';
    this.passwordParameter = options.passwordParameter ?? 'password';
  }

  async attemptAuthentication(req: Request, _res: Response): Promise<Authentication | undefined> {
    const query = new URLSearchParams(queryOf(req.url));
    if (query.has(this.passwordParameter)) throw passwordInUrl();
    const username = textOf(await this.obtainUsername(req)).trim();
    const password = textOf(await this.obtainPassword(req));
    return this.authenticate(req, UsernamePasswordAuthenticationToken.unauthenticated(username, password));
  }

  override describe(): SelfDescription {
    return { ...super.describe(), loginFields: { username: this.usernameParameter, password: this.passwordParameter } };
  }

  /** Reads the name from the request. The body may have yet to arrive, so await it. */
  protected obtainUsername(req: Request): Awaitable<string | null | undefined> {
    return getParameter(req, this.getUsernameParameter());
  }

  /** Reads the password from the request. */
  protected obtainPassword(req: Request): Awaitable<string | null | undefined> {
    return getParameter(req, this.getPasswordParameter());
  }

  getUsernameParameter(): string {
    return this.usernameParameter;
  }

  setUsernameParameter(name: string): void {
    this.usernameParameter = name;
  }

  getPasswordParameter(): string {
    return this.passwordParameter;
  }

  setPasswordParameter(name: string): void {
    this.passwordParameter = name;
  }
}

/** An override may return a field of a JSON body, which can be an object, such as a database query. */
function textOf(value: unknown): string {
  return typeof value === 'string' ? value : '';
}

function passwordInUrl(): Error {
  const error = new HaricotError('PASSWORD_IN_URL', 'the password is in the URL, and belongs in the body', {
    action: 'Send it in a form or as JSON: logs and proxies keep URLs.',
  });
  return Object.assign(error, { status: 400, expose: true });
}
