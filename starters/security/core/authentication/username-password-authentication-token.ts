import { Authentication, type AuthenticationFields } from './authentication.js';

/** A login by name and password, and its result. */
export class UsernamePasswordAuthenticationToken extends Authentication {
  /** As in Spring: a request, or with `authorities` an authenticated result. */
  constructor(principal: unknown, credentials: unknown, authorities?: readonly string[] | null);
  constructor(fields?: AuthenticationFields);
  constructor(...args: [first?: unknown, credentials?: unknown, authorities?: readonly string[] | null]) {
    const [principal, credentials, authorities] = args;
    super(
      args.length < 2
        ? (args[0] as AuthenticationFields | undefined)
        : { principal, credentials, authorities: authorities ?? [], authenticated: authorities !== undefined },
    );
  }

  /** A request, to hand to an `AuthenticationManager`. */
  static unauthenticated(username: unknown, password: unknown): UsernamePasswordAuthenticationToken {
    return new UsernamePasswordAuthenticationToken({ principal: username, credentials: password });
  }

  /** A result, for a provider to return once it has checked the password. */
  static authenticated(
    principal: unknown,
    credentials: unknown,
    authorities: readonly string[],
  ): UsernamePasswordAuthenticationToken {
    return new UsernamePasswordAuthenticationToken({ principal, credentials, authorities, authenticated: true });
  }
}
