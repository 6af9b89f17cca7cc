import { inspect, type InspectOptions } from 'node:util';
import { withoutPassword } from '../users/password-copy.js';
import { noteCopy } from '../users/user-origin.js';
import { checkAuthorities } from './authorities.js';

/** The class of a token, as `AuthenticationProvider.supports` is asked about it. */
export type AuthenticationType = abstract new (...args: never[]) => Authentication;

/** Whether `type` is `base` or extends it. */
export function isKindOf(type: AuthenticationType, base: AuthenticationType): boolean {
  return type === base || type.prototype instanceof base;
}

/** The initial fields of an `Authentication`. It is not authenticated unless it says so. */
export interface AuthenticationFields {
  principal?: unknown;
  credentials?: unknown;
  authorities?: readonly string[];
  authenticated?: boolean;
  details?: unknown;
}

/**
 * A request to log in or, once `authenticated`, its result. Keep a subclass's state in plain fields, not `#private`
 * ones: tokens are copied, and stored in sessions, field by field.
 *
 * @example
 * ```ts
 * class ApiKeyToken extends Authentication {}
 * const request = new ApiKeyToken({ credentials: key });
 * const result = new ApiKeyToken({ principal: 'billing', authorities: ['ROLE_API'], authenticated: true });
 * ```
 */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging -- defineTransient() sets the member.
export abstract class Authentication {
  /** Who it is: a name before the login, and usually a `UserDetails` after it. */
  principal: unknown;
  /** The proof, such as a password. It is gone after the login. */
  credentials: unknown;
  /** What the principal may do. A role is an authority that starts with `ROLE_`. */
  authorities: readonly string[];
  /** Whether this is the result of a login, and not a request for one. */
  authenticated: boolean;
  /** More about the request, such as the address that it came from. */
  details: unknown;

  /** Takes the fields or, as Spring's `AbstractAuthenticationToken` does, only the authorities. */
  constructor(fields?: AuthenticationFields | readonly string[] | null) {
    const given = (Array.isArray(fields) ? { authorities: fields } : (fields ?? {})) as AuthenticationFields;
    const { principal, credentials, authorities = [], authenticated = false, details } = given;
    checkAuthorities(authorities);
    this.principal = principal;
    this.credentials = credentials;
    this.authorities = Object.freeze([...authorities]);
    this.authenticated = authenticated;
    this.details = details;
  }

  /** The principal's `username` or `name`, or the principal itself if it is text or a number; else empty. */
  get name(): string {
    const principal = this.principal as { username?: unknown; name?: unknown } | null | undefined;
    const name: unknown = typeof principal === 'object' ? (principal?.username ?? principal?.name) : principal;
    return typeof name === 'string' || typeof name === 'number' || typeof name === 'bigint' ? String(name) : '';
  }

  // Spring's accessors. Haricot reads the properties, so a subclass sets those and does not override these.
  getName(): string {
    return this.name;
  }

  getPrincipal(): this['principal'] {
    return this.principal;
  }

  getCredentials(): this['credentials'] {
    return this.credentials;
  }

  getAuthorities(): readonly string[] {
    return this.authorities;
  }

  getDetails(): this['details'] {
    return this.details;
  }

  setDetails(details: unknown): void {
    this.details = details;
  }

  isAuthenticated(): boolean {
    return this.authenticated;
  }

  setAuthenticated(authenticated: boolean): void {
    this.authenticated = authenticated;
  }

  /** A copy with no credentials, whose principal has no password. Override it to drop secrets of your own too. */
  withoutCredentials(): this {
    const copy = Object.create(Object.getPrototypeOf(this) as object) as this;
    const principal = erased(this.principal);
    Object.assign(copy, withoutPassword(this), { principal, credentials: undefined });
    if (principal === this.principal) return copy;
    // A subclass, or `details`, may hold the user a second time.
    for (const [key, value] of Object.entries(copy)) if (value === this.principal) Reflect.set(copy, key, principal);
    return copy;
  }

  /** The fields, without secrets. */
  toJSON(): object {
    return { ...this.withoutCredentials(), name: this.name };
  }

  [inspect.custom](depth: number, options: InspectOptions): string {
    return `${this.constructor.name} ${inspect({ ...this.withoutCredentials() }, { ...options, depth })}`;
  }
}

// Declared in an interface, so that TypeScript lets a subclass override it with either a getter or a field.
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
export interface Authentication {
  /** Whether the login lasts for one request only, and is never stored in a session. False unless overridden. */
  transient: boolean;
  /** The login of the admin who is acting as this user, if this is an impersonation. */
  readonly impersonator?: Authentication | undefined;
}
defineTransient(Authentication, false);

/** Sets a token class's default. It is writable, because a getter alone would throw on `this.transient = …`. */
export function defineTransient(type: AuthenticationType, value: boolean): void {
  Object.defineProperty(type.prototype, 'transient', { value, writable: true, configurable: true });
}

/**
 * The login as a request may see it: a copy whose principal has no password, or the token itself if that has none.
 * Whether `credentials` stay is the manager's choice, unless they are the stored password.
 */
export function withoutPasswordHash(authentication: Authentication): Authentication {
  const { principal, credentials } = authentication;
  if (erased(principal) === principal) return authentication;
  // A manager written in JavaScript may return a plain object.
  const copy =
    typeof authentication.withoutCredentials === 'function'
      ? authentication.withoutCredentials()
      : Authentication.prototype.withoutCredentials.call(authentication);
  if (credentials !== (principal as { password?: unknown }).password) copy.credentials = credentials;
  return copy;
}

function erased(principal: unknown): unknown {
  if (typeof principal !== 'object' || principal === null) return principal;
  const { withoutCredentials } = principal as { withoutCredentials?: unknown };
  const own: unknown = typeof withoutCredentials === 'function' ? withoutCredentials.call(principal) : principal;
  if (typeof own !== 'object' || own === null) return own;
  const copy = withoutPassword(own);
  noteCopy(copy, principal);
  return copy;
}
