import { UsernamePasswordAuthenticationToken, type Authentication } from 'haricot/security';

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

/** The factor that a token's class names. */
export function factorNamedBy(token: Authentication): string | undefined {
  const { factor } = token as WithFactors;
  if (typeof factor === 'string') return factor;
  return token instanceof UsernamePasswordAuthenticationToken ? PASSWORD : undefined;
}

/** Returns a copy, because a provider may give the same token to several sessions. */
export function withFactorTimes<A extends Authentication>(authentication: A, provedFactors: FactorTimes): A {
  const copy = Object.create(Object.getPrototypeOf(authentication) as object) as A;
  return Object.assign(copy, authentication, { provedFactors });
}
