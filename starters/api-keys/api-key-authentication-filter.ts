import type { Request, Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import {
  authenticateRequest,
  AuthenticationException,
  type AuthenticationManager,
  AuthenticationServiceException,
  BadCredentialsException,
  FactorRequiredException,
  type Filter,
  type FilterChain,
  SecurityContextHolder,
  type SelfDescription,
} from 'haricot/security';
import { sendError } from 'haricot/web';
import { ApiKeyAuthenticationToken, PresentedApiKey } from './api-key-authentication-provider.js';
import { KEY_PREFIX } from './api-key-secret.js';

/** Which other logins of the chain read `Authorization`. */
export interface OtherSchemes {
  readonly basic: boolean;
  readonly bearer: boolean;
}

/** The key in a request's headers. Beside a resource server, a bearer token without the prefix is left to that. */
export function presentedKey({ headers }: Request, others: OtherSchemes): string | undefined {
  const header = headers['x-api-key'];
  if (header !== undefined) return String(header);
  const token = bearerToken(headers.authorization);
  return !others.bearer || token?.startsWith(KEY_PREFIX) ? token : undefined;
}

function bearerToken(authorization: string | undefined): string | undefined {
  return authorization && /^bearer( |$)/i.test(authorization) ? authorization.slice('bearer'.length).trim() : undefined;
}

/**
 * Logs in with an API key, for one request. Such a request needs no CSRF token, so this filter comes before any that
 * acts for a session's user, and a key that is refused ends the request.
 */
export class ApiKeyAuthenticationFilter implements Filter {
  constructor(
    private readonly manager: AuthenticationManager,
    private readonly others: OtherSchemes,
    private readonly logger: Logger,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    const key = presentedKey(req, this.others);
    if (key === undefined) return chain();
    return this.authenticate(req, res, key).then(chain, (error: unknown) => this.refuse(req, res, error));
  }

  describe(): SelfDescription {
    return {
      settings: [`reads "Authorization: Bearer ${KEY_PREFIX}…" and X-API-Key, which need no CSRF token`],
      parts: [{ role: 'for API keys', object: this.manager, contract: 'AuthenticationManager' }],
    };
  }

  private async authenticate(req: Request, res: Response, key: string): Promise<void> {
    // The key stands alone: no login step may add to it what the session's user has proved.
    SecurityContextHolder.context.authentication = undefined;
    if (this.hasSecondCredential(req, key)) throw new BadCredentialsException('The request has two credentials');
    await authenticateRequest(req, res, new PresentedApiKey({ credentials: key }), this.manager);
  }

  /** A later filter would log that caller in instead, with no CSRF check. */
  private hasSecondCredential({ headers: { authorization = '' } }: Request, key: string): boolean {
    return (bearerToken(authorization) ?? key) !== key
      ? this.others.bearer
      : this.others.basic && /^basic/i.test(authorization);
  }

  private refuse(req: Request, res: Response, error: unknown): void {
    if (!(error instanceof AuthenticationException)) throw error;
    if (error instanceof AuthenticationServiceException) {
      // A 401 would make clients throw away keys that may well be good.
      this.logger.error('An API key could not be checked', error.cause ?? error);
      return sendError(req, res, 503, 'The API key cannot be checked at the moment.');
    }
    this.logger.debug(`An API key was refused: ${error.name}`);
    sendRefusal(req, res, error);
  }
}

/** Responds with 401 where a rule wants more than a key. Asking for a login would save the request in a new session. */
export class ApiKeyExceptionFilter implements Filter {
  async #guard(req: Request, res: Response, chain: FilterChain): Promise<void> {
    try {
      await chain();
    } catch (error) {
      if (!(error instanceof AuthenticationException) || res.headersSent) throw error;
      sendRefusal(req, res, error);
    }
  }

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    const hasKey = SecurityContextHolder.context.authentication instanceof ApiKeyAuthenticationToken;
    return hasKey ? this.#guard(req, res, chain) : chain();
  }
}

function sendRefusal(req: Request, res: Response, error: AuthenticationException): void {
  res.setHeader('WWW-Authenticate', 'Bearer error="invalid_token"');
  const message =
    error instanceof FactorRequiredException
      ? 'This request needs a login factor that the API key lacks. Create a new key after a full login.'
      : 'The API key is not valid.';
  sendError(req, res, 401, message);
}
