import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import {
  AuthenticationException,
  BadCredentialsException,
} from '../../core/authentication/authentication-exceptions.js';
import { CachedLogin, type PasswordCache } from '../../core/authentication/password-cache.js';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { UsernamePasswordAuthenticationToken } from '../../core/authentication/username-password-authentication-token.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import type { AuthenticationEntryPoint } from '../exceptions/entry-points.js';
import { expectResponse } from '../http/response-watch.js';
import type { AuthenticationDetailsSource } from '../login/authentication-details.js';
import { askManager } from '../login/check-credentials.js';
import { LoginRoutine } from '../login/login-routine.js';

/** Checks the name and password in an `Authorization: Basic` header. They hold for that request alone. */
export class BasicAuthenticationFilter implements Filter {
  readonly #cache: PasswordCache | undefined;

  /** @internal */
  constructor(
    public entryPoint: AuthenticationEntryPoint,
    public authenticationDetailsSource: AuthenticationDetailsSource,
    cache?: PasswordCache,
  ) {
    this.#cache = cache;
  }

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    const header = req.headers.authorization;
    if (header === undefined || !/^basic(\s|$)/i.test(header)) return chain();
    return this.authenticate(req, res, header.slice('basic'.length).trim()).then(chain, async (error: unknown) => {
      if (!(error instanceof AuthenticationException)) throw error;
      await sharedObjectOf(req, LoginRoutine).fail(req, res, error);
      return expectResponse(req, res, 'entry point', () => this.entryPoint(req, res, error));
    });
  }

  private async authenticate(req: Request, res: Response, encoded: string): Promise<void> {
    const [username, password] = decode(encoded);
    const { context } = exchangeOf(req);
    if (isAuthenticated(context.authentication) && context.authentication?.name === username) return;

    const token = UsernamePasswordAuthenticationToken.unauthenticated(username, password);
    token.details = await this.authenticationDetailsSource(req);
    const cached = this.#cache && !context.dryRun ? new CachedLogin(this.#cache, token) : undefined;
    const routine = sharedObjectOf(req, LoginRoutine);
    const authentication = await routine.logInPerRequest(req, res, await askManager(req, token));
    cached?.remember();
    if (!authentication.transient) await routine.remember(req, res, authentication);
  }
}

function decode(encoded: string): [username: string, password: string] {
  const text = /^[A-Za-z\d+/]+={0,2}$/.test(encoded) ? Buffer.from(encoded, 'base64').toString() : '';
  const colon = text.indexOf(':');
  if (colon < 0) throw new BadCredentialsException('The Basic credentials are not name:password in Base64');
  return [text.slice(0, colon), text.slice(colon + 1)];
}
