import { isDeepStrictEqual } from 'node:util';
import type { AuthenticationProvider } from './authentication-manager.js';
import type { Authentication, AuthenticationType } from './authentication.js';

// Code ported from Java may compile and never be called. These checks say so at its first use.

const PROPERTY_OF_GETTER = {
  getName: 'name',
  getPrincipal: 'principal',
  getCredentials: 'credentials',
  getAuthorities: 'authorities',
  getDetails: 'details',
  isAuthenticated: 'authenticated',
} as const;

const checkedTokenClasses = new WeakSet<object>();
const reported = new Set<string>();

/** Warns where a token's getter disagrees with the property that Haricot reads in its place. */
export function warnOfIgnoredGetters(token: Authentication): void {
  const type = token.constructor;
  if (typeof type !== 'function' || checkedTokenClasses.has(type)) return;
  // The base class is the last in the prototype chain to declare a getter, so any earlier one is an override.
  const overrides = Object.entries(PROPERTY_OF_GETTER).filter(([getter]) => declarationsOf(token, getter) > 1);
  for (const [getter, property] of overrides) {
    if (agrees(token, getter, token[property])) continue;
    warnOnce(
      `${type.name}.${getter}() is never called: Haricot reads the property ${property}, which has another value. ` +
        (property === 'name' ? 'Override "get name()" instead.' : `Set this.${property} in the constructor.`),
    );
  }
  if (declarationsOf(token, 'eraseCredentials') > 0 && declarationsOf(token, 'withoutCredentials') === 1) {
    warnOnce(`${type.name}.eraseCredentials() is never called. Override withoutCredentials() to drop its secrets.`);
  }
  // A request and its result share a class, and a getter may disagree for only one of them.
  if (overrides.length === 0) checkedTokenClasses.add(type);
}

/** Warns of a provider that has declined a token's class, but would accept the token: it tests with `instanceof`. */
export function warnOfInstanceTest(provider: AuthenticationProvider, token: Authentication): void {
  if (!/(?<!prototype)\sinstanceof\b/.test(String(Reflect.get(provider, 'supports')))) return;
  try {
    if (!provider.supports(token as unknown as AuthenticationType)) return;
  } catch {
    return; // It expects a class, as it should.
  }
  const { name } = token.constructor;
  warnOnce(
    `${provider.constructor.name} is never asked about a ${name}: supports() is given the token's class, ` +
      `so instanceof is false. Return type === ${name}.`,
  );
}

function declarationsOf(object: object | null, member: string): number {
  if (object === null) return 0;
  return Number(Object.hasOwn(object, member)) + declarationsOf(Object.getPrototypeOf(object) as object | null, member);
}

function agrees(token: Authentication, getter: string, value: unknown): boolean {
  try {
    return isDeepStrictEqual((Reflect.get(token, getter) as () => unknown).call(token), value);
  } catch {
    return false;
  }
}

function warnOnce(message: string): void {
  if (reported.has(message)) return;
  reported.add(message);
  process.emitWarning(message, 'HaricotWarning');
}
