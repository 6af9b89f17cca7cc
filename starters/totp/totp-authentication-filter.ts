import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import {
  AbstractAuthenticationProcessingFilter,
  AccessDeniedException,
  Authentication,
  AuthenticationProvider,
  type AuthenticationType,
  BadCredentialsException,
  type FilterChain,
  getParameter,
  pendingLogin,
  requestMatcher,
  type SelfDescription,
  sendPage,
  sendRedirect,
  type Throttle,
} from 'haricot/security';
import { CODE_URL, codePage, SETUP_URL } from './totp-pages.js';
import { type TotpPolicy, withTotpFactor } from './totp-policy.js';

/** A code, with the login that it is to complete. */
export class TotpAuthenticationToken extends Authentication {
  constructor(
    readonly login: Authentication,
    code: string,
  ) {
    super({ principal: login.name, credentials: code });
  }
}

/** Spends the code of a `TotpAuthenticationToken`. */
export class TotpAuthenticationProvider extends AuthenticationProvider {
  constructor(private readonly policy: TotpPolicy) {
    super();
  }

  supports(type: AuthenticationType): boolean {
    return type === TotpAuthenticationToken;
  }

  async authenticate({ login, credentials }: TotpAuthenticationToken): Promise<Authentication> {
    const account = await this.policy.enrolledAccountOf(login);
    if (account === undefined) throw new BadCredentialsException();
    await this.policy.checkStatus(login);
    await this.policy.authenticators.spend(account, String(credentials));
    return withTotpFactor(login);
  }

  describe(): SelfDescription {
    const { authenticators, rules } = this.policy;
    return {
      parts: [{ role: 'enrolments', object: authenticators.repository, contract: 'TotpRepository' }],
      settings: [`required of ${rules.required ? 'everyone' : 'users who have enrolled'}`],
    };
  }
}

/** Serves the code page, and checks the code: for a login that waits, or for a user whom a rule asks again. */
export class TotpAuthenticationFilter extends AbstractAuthenticationProcessingFilter {
  private readonly page = requestMatcher('GET', CODE_URL);

  constructor(
    private readonly policy: TotpPolicy,
    private readonly throttle: Throttle,
    private readonly loginPage: string,
  ) {
    super(CODE_URL);
  }

  override doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    return this.page.matches(req) ? this.showPage(req, res) : super.doFilter(req, res, chain);
  }

  async attemptAuthentication(req: Request, res: Response): Promise<Authentication | undefined> {
    const subject = await this.subjectOf(req, res);
    if (!subject) return undefined;
    const token = new TotpAuthenticationToken(subject.login, (await getParameter(req, 'code')) ?? '');
    const result = await this.throttle.attempt(req, subject.account, () => this.authenticate(req, token));
    this.policy.admit(req, result);
    return result;
  }

  override describe(): SelfDescription {
    const inherited = super.describe();
    return { ...inherited, endpoints: [this.page.description, ...(inherited.endpoints ?? [])] };
  }

  private async showPage(req: Request, res: Response): Promise<void> {
    if (await this.subjectOf(req, res)) sendPage(res, codePage(req));
  }

  /** Whose code is asked for. If there is nobody, it redirects. */
  private async subjectOf(req: Request, res: Response): Promise<{ login: Authentication; account: string } | void> {
    const login = (await pendingLogin(req)) ?? req.authentication;
    if (login?.impersonator) throw new AccessDeniedException('No code can be entered during an impersonation.');
    if (!login || !this.policy.owns(login)) return sendRedirect(req, res, this.loginPage);
    const account = await this.policy.enrolledAccountOf(login);
    return account === undefined ? sendRedirect(req, res, SETUP_URL) : { login, account };
  }
}
