import type { Request, Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import {
  type Authentication,
  AuthenticationException,
  AuthenticationServiceException,
  BadCredentialsException,
  type Filter,
  type FilterChain,
  getParameter,
  pendingLogin,
  type RequestCache,
  requestMatcher,
  requireFreshLogin,
  SecurityContextHolder,
  type SelfDescription,
  sendPage,
  sendRedirect,
  type Throttle,
} from 'haricot/security';
import { httpSessionOf } from 'haricot/session';
import { cannotEnrolPage, CODE_URL, recoveryCodesPage, REMOVE_URL, SETUP_URL, setupPage } from './totp-pages.js';
import { type TotpPolicy, withTotpFactor } from './totp-policy.js';

/** The session attribute with the encrypted secret that no code has confirmed yet. */
const CANDIDATE = 'totpCandidate';

export interface EnrolmentParts {
  readonly policy: TotpPolicy;
  readonly throttle: Throttle;
  readonly issuer: string | undefined;
  readonly requestCache: RequestCache;
  readonly logger: Logger;
  readonly maxAgeSeconds: number;
}

interface Subject {
  readonly login: Authentication;
  readonly account: string;
}

/** Serves the page on which users set up, replace and remove their authenticator app. */
export class TotpEnrolmentFilter implements Filter {
  private readonly endpoints = [
    { matcher: requestMatcher('GET', SETUP_URL), handle: this.showPage.bind(this) },
    { matcher: requestMatcher('POST', SETUP_URL), handle: this.confirm.bind(this) },
    { matcher: requestMatcher('POST', REMOVE_URL), handle: this.remove.bind(this) },
  ];

  constructor(private readonly parts: EnrolmentParts) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    const endpoint = this.endpoints.find(({ matcher }) => matcher.matches(req));
    return endpoint ? this.serve(req, res, endpoint.handle) : chain();
  }

  describe(): SelfDescription {
    return { endpoints: this.endpoints.map(({ matcher }) => matcher.description) };
  }

  private async serve(req: Request, res: Response, handle: TotpEnrolmentFilter['confirm']): Promise<void> {
    const { policy, logger, maxAgeSeconds } = this.parts;
    const pending = await pendingLogin(req);
    if (pending && (await policy.enrolledAccountOf(pending)) !== undefined) return sendRedirect(req, res, CODE_URL);
    const login = await requireFreshLogin(req, { pending, maxAgeSeconds, returnTo: SETUP_URL, excuse: withTotpFactor });
    if (!(await policy.mayEnrol(login))) return sendPage(res.status(403), cannotEnrolPage());
    try {
      await handle(req, res, { login, account: policy.accountOf(login) });
    } catch (error) {
      if (!(error instanceof AuthenticationException)) throw error;
      const isBroken = error instanceof AuthenticationServiceException;
      if (isBroken) logger.error('An authenticator app could not be changed', error);
      sendRedirect(req, res, `${SETUP_URL}?${isBroken ? 'unavailable' : 'error'}`);
    }
  }

  private async showPage(req: Request, res: Response, { login, account }: Subject): Promise<void> {
    const { authenticators, rules } = this.parts.policy;
    const { codes, repository } = authenticators;
    // The secret outlasts a reload and a wrong code, as the user has scanned it by then.
    let secret = this.candidateOf(req, account);
    if (secret === undefined) {
      secret = codes.newSecret();
      httpSessionOf(req).set(CANDIDATE, authenticators.encrypt(account, secret));
    }
    const uri = codes.uri(secret, this.parts.issuer ?? req.hostname ?? '', login.name);
    const recoveryCodesLeft = (await repository.find(account))?.recoveryCodes.length;
    res.setHeader('Cache-Control', 'no-store');
    sendPage(
      res,
      setupPage(req, { secret, uri, image: codes.image(uri), recoveryCodesLeft, isRemovable: !rules.required }),
    );
  }

  private async confirm(req: Request, res: Response, { login, account }: Subject): Promise<void> {
    const { policy, throttle, requestCache } = this.parts;
    const { authenticators } = policy;
    await policy.checkStatus(login);
    const secret = this.candidateOf(req, account);
    const step = secret && authenticators.codes.stepOf(secret, (await getParameter(req, 'code')) ?? '');
    // The user knows this secret, so a wrong code for it is not a guess to count.
    if (!secret || typeof step !== 'number') throw new BadCredentialsException();
    const current = (await getParameter(req, 'current')) ?? '';
    const recoveryCodes = (await authenticators.isEnrolled(account))
      ? await throttle.attempt(req, account, () => authenticators.replace(account, current, secret, step))
      : await authenticators.enrol(account, secret, step);
    httpSessionOf(req).remove(CANDIDATE);
    this.log(`${JSON.stringify(login.name)} has set up an authenticator app`);

    const savedRequest = requestCache.getRequest(req);
    requestCache.removeRequest(req, res);
    await this.logIn(req, login);
    res.setHeader('Cache-Control', 'no-store');
    sendPage(res, recoveryCodesPage(req, recoveryCodes, savedRequest));
  }

  /** The recovery codes are shown even if the login is refused, as by a session limit: there is no second chance. */
  private async logIn(req: Request, login: Authentication): Promise<void> {
    this.parts.policy.admit(req, login);
    try {
      await req.login(withTotpFactor(login));
    } catch (error) {
      if (!(error instanceof AuthenticationException)) throw error;
      this.parts.logger.debug(`A login was refused after enrolment: ${error.name}`);
    }
  }

  private async remove(req: Request, res: Response, { login, account }: Subject): Promise<void> {
    const { policy, throttle } = this.parts;
    if (policy.rules.required) return sendRedirect(req, res, SETUP_URL);
    const current = (await getParameter(req, 'current')) ?? '';
    await throttle.attempt(req, account, () => policy.authenticators.remove(account, current));
    this.log(`${JSON.stringify(login.name)} has removed their authenticator app`);
    sendRedirect(req, res, `${SETUP_URL}?removed`);
  }

  private candidateOf(req: Request, account: string): string | undefined {
    const stored = httpSessionOf(req).get(CANDIDATE);
    return typeof stored === 'string' ? this.parts.policy.authenticators.decrypt(account, stored) : undefined;
  }

  private log(message: string): void {
    if (!SecurityContextHolder.context.dryRun) this.parts.logger.info(message);
  }
}
