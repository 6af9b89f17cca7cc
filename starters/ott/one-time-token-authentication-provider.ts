import {
  Authentication,
  AuthenticationException,
  AuthenticationProvider,
  type AuthenticationType,
  BadCredentialsException,
  checkAccountStatus,
  findUser,
  InternalAuthenticationServiceException,
  SecurityContextHolder,
  type SelfDescription,
  type UserDetails,
  type UserDetailsService,
} from 'haricot/security';
import type { OneTimeTokenService } from './one-time-token-service.js';

/** A login by a one-time token, which is its `credentials`, and the result of that login. */
export class OneTimeTokenAuthenticationToken extends Authentication {
  /** The factor that this login proves. */
  get factor(): string {
    return 'FACTOR_OTT';
  }
}

/** Spends a token, and loads its user. */
export class OneTimeTokenAuthenticationProvider extends AuthenticationProvider {
  constructor(
    private readonly tokens: OneTimeTokenService,
    private readonly users: () => UserDetailsService,
  ) {
    super();
  }

  supports(type: AuthenticationType): boolean {
    return type === OneTimeTokenAuthenticationToken;
  }

  async authenticate({ credentials, details }: Authentication): Promise<Authentication> {
    const user = typeof credentials === 'string' && (await this.userOf(credentials).catch(asLoginFailure));
    if (!user) throw new BadCredentialsException('The one-time token is unknown, expired or spent');
    checkAccountStatus(user);
    const { authorities } = user;
    return new OneTimeTokenAuthenticationToken({ principal: user, authorities, authenticated: true, details });
  }

  describe(): SelfDescription {
    return {
      parts: [
        { role: 'token service', object: this.tokens, contract: 'OneTimeTokenService' },
        { role: 'user service', object: this.users(), contract: 'UserDetailsService' },
      ],
    };
  }

  private async userOf(tokenValue: string): Promise<UserDetails | undefined> {
    const { dryRun } = SecurityContextHolder.context;
    const token = await (dryRun ? this.tokens.peek?.(tokenValue) : this.tokens.consume(tokenValue));
    return token ? findUser(this.users(), token.username) : undefined;
  }
}

function asLoginFailure(cause: unknown): never {
  if (cause instanceof AuthenticationException) throw cause;
  throw new InternalAuthenticationServiceException('A one-time token could not be checked', { cause });
}
