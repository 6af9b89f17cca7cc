import type { Request } from 'express';
import {
  Authentication,
  AuthenticationProvider,
  PassportUserToken,
  type AuthenticationType,
  type SelfDescription,
} from 'haricot/security';
import { runStrategy, type PassportStrategy } from './run-strategy.js';

/** A request for a strategy to check. A strategy reads the whole request, so that is the credentials. */
export class StrategyToken extends Authentication {
  declare credentials: { provider: StrategyProvider; req: Request };
}

/** Runs a strategy within the chain's manager, which gives it throttling and events. */
export class StrategyProvider extends AuthenticationProvider {
  /** What `passport.authenticate()` would pass on, such as `scope`. */
  options: object = {};

  constructor(readonly strategy: PassportStrategy) {
    super();
  }

  supports(type: AuthenticationType): boolean {
    return type === StrategyToken;
  }

  async authenticate({ credentials }: StrategyToken): Promise<Authentication | undefined> {
    if (credentials.provider !== this) return undefined;
    const user = await runStrategy(this.strategy, credentials.req, this.options);
    return user instanceof Authentication ? user : new PassportUserToken(user);
  }

  describe(): SelfDescription {
    return { settings: [`Passport strategy: ${this.strategy.name}`] };
  }
}
