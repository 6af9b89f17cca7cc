import { Duration, HaricotError } from 'haricot';
import {
  AnonymousAuthenticationToken,
  FactorRequiredException,
  SecurityContextHolder,
  type AccessRule,
  type Authentication,
} from 'haricot/security';
import { factorEntryPoint } from './factor-entry-point.js';
import { checkedFactor, factorTimesOf } from './factors.js';

/** The options of `hasFactor`. */
export interface FactorOptions {
  /** How long ago the factor may have been proved, such as `'5m'`. By default it holds until the logout. */
  readonly validDuration?: string | Duration;
}

/**
 * Grants a user who has proved this factor. Any other user is sent to the factor's page, and then back.
 *
 * @example
 * ```ts
 * rules.requestMatchers('/billing/**').access(allOf(hasFactor('FACTOR_PASSWORD', { validDuration: '5m' }), hasRole('OWNER')));
 * ```
 */
export function hasFactor(factor: string, options: FactorOptions = {}): AccessRule {
  checkedFactor(factor);
  const maxAge = maxAgeOf(options);
  const rule: AccessRule = (caller, context) => {
    if (!caller.authenticated || caller instanceof AnonymousAuthenticationToken) return false;
    const time = timeOf(caller, factor);
    if (time !== undefined && Date.now() - time <= maxAge) return true;
    // It does not throw, because another branch of an anyOf() may still grant.
    const reason = time === undefined ? 'missing' : 'expired';
    context.denial ??= new FactorRequiredException(factorEntryPoint(caller, factor, reason));
    return false;
  };
  const age = maxAge === Infinity ? '' : `, within ${maxAge / 1000}s`;
  return Object.assign(rule, { description: `hasFactor('${factor}'${age})` });
}

function timeOf(caller: Authentication, factor: string): number | undefined {
  const times = factorTimesOf(caller);
  if (times) return times[factor];
  // The user whom `trace` assumes has never logged in, so the command names the factors among the authorities.
  return SecurityContextHolder.context.dryRun && caller.authorities.includes(factor) ? Date.now() : undefined;
}

/** Refuses a misspelt option, which would leave the factor valid for ever, and a number, whose unit is unclear. */
function maxAgeOf(options: FactorOptions): number {
  if (typeof options === 'object' && options && Object.keys(options).every((key) => key === 'validDuration')) {
    const { validDuration: given } = options;
    if (given === undefined) return Infinity;
    const duration = typeof given === 'string' && !/^\d+$/.test(given) ? Duration.parse(given) : given;
    if (duration instanceof Duration && duration.millis > 0) return duration.millis;
  }
  throw new HaricotError('INVALID_RULE', 'hasFactor takes one factor and a validDuration above zero, with a unit', {
    action: "Write hasFactor('FACTOR_OTT', { validDuration: '5m' }). Combine several with allOf() or anyOf().",
  });
}
