import type { Request, Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import { sendError } from 'haricot/web';
import {
  AuthenticationException,
  AuthenticationServiceException,
} from '../../core/authentication/authentication-exceptions.js';
import {
  type AuthenticationManager,
  AuthenticationManagerResolver,
} from '../../core/authentication/authentication-manager.js';
import { withoutPasswordHash } from '../../core/authentication/authentication.js';
import {
  BearerTokenAuthenticationToken,
  InvalidBearerTokenException,
} from '../../core/authentication/bearer-token-authentication-token.js';
import { observed } from '../../core/authentication/login-observer.js';
import { isAuthenticated } from '../../core/authentication/trust.js';
import {
  UnawaitedPasswordCheckException,
  withAwaitedChecks,
} from '../../core/authentication/unawaited-password-checks.js';
import type { SelfDescription } from '../../core/self-description.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { sharedObjectOf } from '../chain/security-filter-chain.js';
import type { AuthenticationEntryPoint } from '../exceptions/entry-points.js';
import { expectResponse } from '../http/response-watch.js';
import { webAuthenticationDetails } from '../login/authentication-details.js';
import { LoginRoutine } from '../login/login-routine.js';
import type { BearerTokenResolver } from './bearer-token-resolver.js';

/** Node's default limit for all of a request's headers. It holds here when a server raises that. */
const MAX_TOKEN_LENGTH = 16_384;

/** Checks a request's bearer token, which holds for that request alone. */
export class BearerTokenAuthenticationFilter implements Filter {
  /** @internal */
  constructor(
    public authenticationManagerResolver: AuthenticationManagerResolver<Request>,
    public bearerTokenResolver: BearerTokenResolver,
    public entryPoint: AuthenticationEntryPoint,
    private readonly logger: Logger,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    let token: string | undefined;
    try {
      token = this.bearerTokenResolver(req);
    } catch (error) {
      return this.refuse(req, res, error);
    }
    if (!token) return chain();
    return this.authenticate(req, res, token).then(chain, (error: unknown) => this.refuse(req, res, error));
  }

  describe(): SelfDescription {
    const resolver = this.authenticationManagerResolver;
    const part =
      resolver instanceof FixedManagerResolver
        ? { object: resolver.manager, contract: 'AuthenticationManager' }
        : { object: resolver, contract: 'AuthenticationManagerResolver' };
    return { parts: [{ role: 'for bearer tokens', ...part }] };
  }

  private async authenticate(req: Request, res: Response, token: string): Promise<void> {
    if (token.length > MAX_TOKEN_LENGTH) throw new InvalidBearerTokenException('The token is too long');
    const request = new BearerTokenAuthenticationToken(token);
    request.details = webAuthenticationDetails(req);
    const manager = await this.authenticationManagerResolver.resolve(req);
    if (!manager) throw new InvalidBearerTokenException();
    const result = await observed('manager', manager, () => withAwaitedChecks(() => manager.authenticate(request)));
    if (!isAuthenticated(result)) throw new InvalidBearerTokenException();
    await sharedObjectOf(req, LoginRoutine).logInTransiently(req, res, withoutPasswordHash(result));
  }

  private refuse(req: Request, res: Response, error: unknown): Awaitable<unknown> {
    if (!(error instanceof AuthenticationException)) throw error;
    exchangeOf(req).context.authentication = undefined;
    if (error instanceof UnawaitedPasswordCheckException) error.logTo(this.logger);
    if (error instanceof AuthenticationServiceException) {
      // A 401 would make clients throw away tokens that may well be good.
      this.logger.warn(`A bearer token could not be checked: ${error.message}`);
      return sendError(req, res, 503, 'The token cannot be checked at the moment.');
    }
    this.logger.debug(`A bearer token was refused: ${error.name}`);
    return expectResponse(req, res, 'entry point', () => this.entryPoint(req, res, error));
  }
}

/** One manager for every request, which `explain` can therefore show without a request. */
export class FixedManagerResolver extends AuthenticationManagerResolver {
  constructor(readonly manager: AuthenticationManager) {
    super();
  }

  resolve(): AuthenticationManager {
    return this.manager;
  }
}
