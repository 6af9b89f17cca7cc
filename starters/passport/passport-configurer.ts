import { AutoConfiguration, HaricotError, Implements, starter } from 'haricot';
import {
  AbstractHttpConfigurer,
  HttpSecurity,
  LoginStarter,
  UserDetailsServiceAutoConfiguration,
  type Customizer,
} from 'haricot/security';
import type { PassportStrategy } from './run-strategy.js';
import { StrategyConfigurer } from './strategy-configurer.js';

/**
 * Runs Passport's strategies in a chain.
 *
 * @example
 * ```ts
 * http.passport((passport) => passport.form(new LocalStrategy(verify)).redirect(new GitHubStrategy(options, verify)));
 * ```
 */
export class PassportConfigurer extends AbstractHttpConfigurer {
  readonly #logins: StrategyConfigurer[] = [];

  /** Adds a strategy that checks a posted form, such as passport-local. */
  form(strategy: PassportStrategy, customizer?: Customizer<StrategyConfigurer>): this {
    return this.#add(strategy, 'form', customizer);
  }

  /** Adds a strategy that sends the user to another site and back, such as passport-oauth2. */
  redirect(strategy: PassportStrategy, customizer?: Customizer<StrategyConfigurer>): this {
    return this.#add(strategy, 'redirect', customizer);
  }

  override init(): void {
    const urls = this.#logins.map((login) => login.getLoginProcessingUrl());
    const shared = urls.find((url, index) => urls.indexOf(url) !== index);
    if (shared)
      throw invalid(`two Passport strategies have the URL ${shared}`, 'Give one another loginProcessingUrl().');
  }

  #add(strategy: PassportStrategy, kind: 'form' | 'redirect', customizer?: Customizer<StrategyConfigurer>): this {
    if (typeof strategy?.authenticate !== 'function' || !strategy.name) {
      throw invalid(
        `${kind}() expected a Passport strategy with a name`,
        'Pass an instance, such as new LocalStrategy(verify), and set its name if it has none.',
      );
    }
    // A chain keeps one configurer of each class.
    const login = new (class extends StrategyConfigurer {})(strategy, kind);
    this.#logins.push(login);
    this.builder.with(login, customizer);
    return this;
  }
}

function invalid(description: string, action: string): HaricotError {
  return new HaricotError('INVALID_STRATEGY', description, { action });
}

/** Strategies bring their own users, so the generated one is not wanted. */
@AutoConfiguration({ name: 'PassportAutoConfiguration', before: [UserDetailsServiceAutoConfiguration] })
@Implements(LoginStarter)
class PassportAutoConfiguration {}

/** The Passport starter, for `@Import`: `http.passport()`, and no generated user. */
export const PassportStarter = starter('passport', [PassportAutoConfiguration]);

declare module 'haricot/security' {
  interface HttpSecurity {
    /** Logs users in with Passport's strategies. It comes with `PassportStarter`. */
    passport(customizer: Customizer<PassportConfigurer>): this;
  }
}
HttpSecurity.register('passport', PassportConfigurer);
