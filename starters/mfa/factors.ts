import { HaricotError } from 'haricot';
import { JwtAuthenticationToken, UsernamePasswordAuthenticationToken, Authentication } from 'haricot/security';

export const PASSWORD = 'FACTOR_PASSWORD';

/** When each factor was proved, in milliseconds since the epoch. A plain object, so that any session store keeps it. */
export type FactorTimes = Readonly<Record<string, number>>;

interface WithFactors {
  /** The factor that a login with this token proves. */
  readonly factor?: unknown;
  readonly provedFactors?: FactorTimes;
}

/**
 * The factors that a login has proved, such as `FACTOR_PASSWORD`, each with the time of its latest proof. They are kept
 * apart from the authorities, so that no user store or provider can grant one.
 */
export function factorsOf(authentication: Authentication | null | undefined): ReadonlyMap<string, Date> {
  return new Map(Object.entries(factorTimesOf(authentication) ?? {}).map(([name, time]) => [name, new Date(time)]));
}

/** `undefined` for a token that no chain with factors has seen. */
export function factorTimesOf(authentication: Authentication | null | undefined): FactorTimes | undefined {
  return (authentication as WithFactors | null | undefined)?.provedFactors;
}

/**
 * A copy of a login that has also proved these factors, now or at the given times. Pass it to `req.login()` after a
 * check of your own, or use it as a mock user in a test.
 *
 * @example
 * ```ts
 * withFactors(login, 'FACTOR_PASSWORD', { FACTOR_OTT: new Date(Date.now() - 60_000) });
 * ```
 */
export function withFactors<A extends Authentication>(
  authentication: A,
  ...factors: (string | Readonly<Record<string, Date>>)[]
): A {
  if (!(authentication instanceof Authentication)) {
    throw new HaricotError('INVALID_FACTOR', 'withFactors() expected an Authentication', {
      action: 'Pass a token, such as UsernamePasswordAuthenticationToken.authenticated(user, undefined, authorities).',
    });
  }
  const times = { ...factorTimesOf(authentication) };
  for (const each of factors) {
    for (const [name, time] of Object.entries(typeof each === 'string' ? { [each]: new Date() } : each)) {
      if (!(time instanceof Date) || Number.isNaN(time.getTime())) {
        throw new HaricotError('INVALID_FACTOR', `the time of ${name} is not a valid Date`, {
          action: 'Pass names, or an object such as { FACTOR_OTT: new Date() }.',
        });
      }
      times[checkedFactor(name)] = time.getTime();
    }
  }
  return withFactorTimes(authentication, times);
}

export function checkedFactor(name: string): string {
  if (typeof name === 'string' && /^FACTOR_[A-Z\d_]+$/.test(name)) return name;
  throw new HaricotError('INVALID_FACTOR', `${JSON.stringify(name)} is not the name of a factor`, {
    action: "Write FACTOR_ and then capital letters, digits or underscores, as in 'FACTOR_PASSWORD'.",
  });
}

/** The factor that the result of a login names. A `UsernamePasswordAuthenticationToken` names none: any code creates one. */
export function factorOfResult(result: Authentication): string | undefined {
  const { factor } = result as WithFactors;
  if (typeof factor === 'string') return factor;
  return result instanceof JwtAuthenticationToken ? 'FACTOR_BEARER' : undefined;
}

/** The factor that a token proves once a manager has accepted it. */
export function factorOfChecked(token: Authentication): string | undefined {
  return factorOfResult(token) ?? (token instanceof UsernamePasswordAuthenticationToken ? PASSWORD : undefined);
}

/** Returns a copy, because a provider may give the same token to several sessions. */
export function withFactorTimes<A extends Authentication>(authentication: A, provedFactors: FactorTimes): A {
  const copy = Object.create(Object.getPrototypeOf(authentication) as object) as A;
  return Object.assign(copy, authentication, { provedFactors });
}
