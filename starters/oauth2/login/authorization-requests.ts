import { createHash, randomBytes } from 'node:crypto';
import type { Request, Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import {
  baseUrlOf,
  type Filter,
  type FilterChain,
  html,
  requestMatcher,
  SecurityContextHolder,
  type SelfDescription,
  sendPage,
  sendRedirect,
  withinApp,
} from 'haricot/security';
import { httpSessionOf } from 'haricot/session';
import { sendError } from 'haricot/web';
import type { Provider, Providers } from '../client/providers.js';
import { OAuth2AuthenticationException } from '../oauth2-authentication-exception.js';

export const AUTHORIZATION_PATH = '/oauth2/authorization';
const ATTRIBUTE = 'oauth2.authorizationRequests';
const LIFETIME_MILLIS = 15 * 60_000;
/** Each tab of a browser may have a login under way. */
const MOST_PER_SESSION = 8;

/** A login for which the browser has been sent to the provider. */
export interface AuthorizationRequest {
  readonly registrationId: string;
  readonly redirectUri: string;
  readonly state: string;
  readonly nonce: string;
  readonly codeVerifier: string;
  readonly expiresAt: number;
}

/** Finds this browser's request for a callback. Of simultaneous callers, in any process, only one gets it. */
export async function takeAuthorizationRequest(
  req: Request,
  registrationId: string,
  state: string,
): Promise<AuthorizationRequest | undefined> {
  const all = pendingRequests(req);
  const request = all.find((each) => each.state === state && each.registrationId === registrationId);
  if (!request) return undefined;
  const session = httpSessionOf(req);
  session.set(
    ATTRIBUTE,
    all.filter((each) => each !== request),
  );
  const { count } = await session.store.increment(`oauth2-state:${sha256(state)}`, 1, LIFETIME_MILLIS);
  return count === 1 ? request : undefined;
}

/** Sends the browser to a provider, with a new state, nonce and PKCE challenge. */
export class OAuth2AuthorizationRequestRedirectFilter implements Filter {
  private readonly matcher = requestMatcher('GET', `${AUTHORIZATION_PATH}/*`);

  constructor(
    private readonly providers: Providers,
    private readonly loginPage: string,
    private readonly logger: Logger,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    if (!this.matcher.matches(req)) return chain();
    const provider = this.providers.get(registrationIdOf(req));
    return provider ? this.redirect(req, res, provider) : sendError(req, res, 404);
  }

  describe(): SelfDescription {
    return { endpoints: [this.matcher.description] };
  }

  private async redirect(req: Request, res: Response, provider: Provider): Promise<void> {
    const { registrationId, clientName, scope, authorizationParameters } = provider.registration;
    const redirectUri = expandUri(req, provider.registration.redirectUri, registrationId);
    const [state, nonce, codeVerifier] = [random(), random(), random()];
    let url: string;
    try {
      url = (await provider.connect()).authorizationUrl({
        ...authorizationParameters,
        response_type: 'code',
        redirect_uri: redirectUri,
        state,
        code_challenge: sha256(codeVerifier),
        code_challenge_method: 'S256',
        ...(scope.length > 0 && { scope: scope.join(' ') }),
        ...(provider.isOpenId && { nonce }),
      });
    } catch (error) {
      if (!(error instanceof OAuth2AuthenticationException)) throw error;
      this.logger.warn(`The OAuth 2 provider "${registrationId}" is not available: ${error.message}`);
      const back = this.loginPage.startsWith('/') ? withinApp(req, this.loginPage) : this.loginPage;
      const content = html`<p role="alert">${clientName} is not available. Please try again later.</p>
        <a class="button" href="${back}">Back to sign-in</a>`;
      return sendPage(res.status(503), { title: 'Cannot sign in', content });
    }
    if (!SecurityContextHolder.context.dryRun) {
      const request = {
        registrationId,
        redirectUri,
        state,
        nonce,
        codeVerifier,
        expiresAt: Date.now() + LIFETIME_MILLIS,
      };
      httpSessionOf(req).set(ATTRIBUTE, [...pendingRequests(req), request].slice(-MOST_PER_SESSION));
    }
    sendRedirect(req, res, url);
  }
}

/** The last segment of the path. */
export function registrationIdOf(req: Request): string {
  return req.path.replace(/\/$/, '').split('/').at(-1)!;
}

export function expandUri(req: Request, template: string, registrationId: string): string {
  return template
    .replaceAll('{registrationId}', registrationId)
    .replaceAll('{action}', 'login')
    .replaceAll('{baseUrl}', () => baseUrlOf(req));
}

function pendingRequests(req: Request): AuthorizationRequest[] {
  const stored = httpSessionOf(req).get(ATTRIBUTE) as AuthorizationRequest[] | undefined;
  return stored?.filter(({ expiresAt }) => expiresAt > Date.now()) ?? [];
}

function random(): string {
  return randomBytes(32).toString('base64url');
}

function sha256(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}
