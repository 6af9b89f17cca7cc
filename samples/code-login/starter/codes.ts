import { createHash, randomInt } from 'node:crypto';
import type { Awaitable } from 'haricot';
import {
  Authentication,
  AuthenticationProvider,
  type AuthenticationType,
  BadCredentialsException,
  checkAccountStatus,
  SecurityContextHolder,
  type SelfDescription,
  type UserDetails,
  type UserDetailsService,
  UsernameNotFoundException,
} from 'haricot/security';
import type { OneTimeValues } from 'haricot/session';

const LIFETIME_MILLIS = 5 * 60 * 1000;

/** Texts a code to a user. The app declares this bean. */
export abstract class CodeSender {
  abstract send(user: UserDetails, code: string): Awaitable<void>;
}

/** A login by a texted code, and its result. */
export class CodeToken extends Authentication {}

/** Issues codes and checks them. A code allows one attempt, right or wrong. */
export class CodeProvider extends AuthenticationProvider {
  constructor(
    private readonly users: UserDetailsService,
    private readonly codes: OneTimeValues,
    private readonly sender: CodeSender,
  ) {
    super();
  }

  /** Does nothing for an unknown name. */
  async sendCode(username: string): Promise<void> {
    const user = await this.find(username);
    if (!user) return;
    const code = String(randomInt(1_000_000)).padStart(6, '0');
    await this.codes.put(keyOf(user), hash(code), LIFETIME_MILLIS);
    await this.sender.send(user, code);
  }

  supports(type: AuthenticationType): boolean {
    return type === CodeToken;
  }

  async authenticate({ name, credentials }: Authentication): Promise<Authentication> {
    const user = await this.find(name);
    if (!user) throw new BadCredentialsException();
    const expected = await (SecurityContextHolder.context.dryRun
      ? this.codes.peek(keyOf(user))
      : this.codes.take(keyOf(user)));
    if (expected !== hash(String(credentials))) throw new BadCredentialsException();
    checkAccountStatus(user);
    return new CodeToken({ principal: user, authorities: user.authorities, authenticated: true });
  }

  describe(): SelfDescription {
    return {
      parts: [
        { role: 'user service', object: this.users, contract: 'UserDetailsService' },
        { role: 'sender', object: this.sender, contract: 'CodeSender' },
      ],
    };
  }

  private async find(username: string): Promise<UserDetails | undefined> {
    try {
      return (await this.users.loadUserByUsername(username)) ?? undefined;
    } catch (error) {
      if (error instanceof UsernameNotFoundException) return undefined;
      throw error;
    }
  }
}

function keyOf(user: UserDetails): string {
  return `texted-code:${user.username}`;
}

function hash(code: string): string {
  return createHash('sha256').update(code).digest('hex');
}
