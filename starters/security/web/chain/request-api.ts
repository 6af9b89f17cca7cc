import type { Request } from 'express';
import type {} from 'express-serve-static-core';
import { HaricotError } from 'haricot';
import type { Authentication } from '../../core/authentication/authentication.js';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { UsernamePasswordAuthenticationToken } from '../../core/authentication/username-password-authentication-token.js';
import { reachable, RoleHierarchy } from '../../core/authorization/role-hierarchy.js';
import type { UserDetails } from '../../core/users/user-details.js';
import { webAuthenticationDetails } from '../login/authentication-details.js';
import { checkCredentials } from '../login/check-credentials.js';
import { LoginRoutine } from '../login/login-routine.js';
import { findExchange } from './exchange.js';
import { callBack, logInUser, logOutUser, passportOf, type Done, type PassportOptions } from './passport-calls.js';
import { sharedObjectOf } from './security-filter-chain.js';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- Express's own point of extension
  namespace Express {
    /** The type of `req.user`. Add the fields of your principal by declaration merging. */
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type
    interface User extends Partial<Omit<UserDetails, 'password'>> {}

    interface Request {
      /** Who has logged in; `undefined` for an anonymous visitor. */
      readonly authentication?: Authentication | undefined;
      /** The principal of `authentication`. One that is only a name comes as `{ username, authorities }`. */
      user?: User | undefined;
      /** Whether the user has the authority `ROLE_` + `role`, directly or through the `RoleHierarchy`. */
      isUserInRole(role: string): boolean;
      /** Checks a name and a password, and logs that user in. Rejects with an `AuthenticationException`. */
      login(username: string, password: string): Promise<Authentication>;
      /** Logs in with a token, which the chain's manager checks first unless it is `authenticated` already. */
      login(authentication: Authentication): Promise<Authentication>;
      /** Passport's form: logs in a user whom the route has verified. */
      login(user: object, done: (error?: Error) => void): void;
      login(user: object, options: PassportOptions, done: (error?: Error) => void): void;
      /** Passport's other name for `login`. */
      logIn(user: object, done: (error?: Error) => void): void;
      logIn(user: object, options: PassportOptions, done: (error?: Error) => void): void;
      /** Runs the chain's logout handlers. The route still sends the response. */
      logout(): Promise<void>;
      /** Passport's form. */
      logout(done: (error?: Error) => void): void;
      logout(options: PassportOptions, done: (error?: Error) => void): void;
      /** Passport's other name for `logout`. */
      logOut(done: (error?: Error) => void): void;
      logOut(options: PassportOptions, done: (error?: Error) => void): void;
      /** As in Passport: whether there is a `req.user`. */
      isAuthenticated(): boolean;
      /** The opposite of `isAuthenticated()`. */
      isUnauthenticated(): boolean;
      /** The value for a form's `_csrf` field, or for the CSRF header. */
      csrfToken(): string;
    }
  }
}

function authentication(req: Request): Authentication | undefined {
  const current = findExchange(req)?.context.authentication;
  return isAuthenticated(current) ? current : undefined;
}

/** By each request's own token, so that what a route adds to such a `req.user` is there for the next handler. */
const usersByToken = new WeakMap<Authentication, Express.User>();

function user(req: Request): Express.User | undefined {
  const current = authentication(req);
  if (!current) return undefined;
  const { principal, authorities } = current;
  if (typeof principal === 'object' && principal) return principal;
  if (!usersByToken.has(current)) usersByToken.set(current, { username: current.name, authorities });
  return usersByToken.get(current);
}

function isUserInRole(this: Request, role: string): boolean {
  const hierarchy = findExchange(this)?.chain?.getSharedObject(RoleHierarchy);
  const held = reachable(authentication(this)?.authorities ?? [], hierarchy);
  return held.includes(role.startsWith('ROLE_') ? role : `ROLE_${role}`);
}

/** Only a callback selects Passport's form, which checks no password. No request body can supply one. */
function login(this: Request, ...args: unknown[]): Promise<Authentication> | void {
  if (typeof args.at(-1) !== 'function') return logInWithToken.apply(this, args as [Authentication]);
  const done = args.pop() as Done;
  callBack(this, logInUser(this, args[0] as object, args[1] ?? {}), done);
}

async function logInWithToken(this: Request, ...args: [Authentication] | [string, string]): Promise<Authentication> {
  // With two arguments, whatever a JSON body put in place of the name is still no more than a name.
  const token =
    args.length === 1 ? args[0] : UsernamePasswordAuthenticationToken.unauthenticated(textOf(args[0]), textOf(args[1]));
  if (typeof token?.withoutCredentials !== 'function') {
    throw new HaricotError('NOT_AN_AUTHENTICATION', 'req.login() was given something that is not a token', {
      action:
        'Pass a name and a password, a user and a callback, or UsernamePasswordAuthenticationToken.authenticated(user, undefined, user.authorities).',
    });
  }
  token.details ??= webAuthenticationDetails(this);
  const result = token.authenticated ? token : await checkCredentials(this, token);
  await sharedObjectOf(this, LoginRoutine).logIn(this, this.res!, result);
  return authentication(this) ?? result;
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : '';
}

function logout(this: Request, ...args: unknown[]): Promise<void> | void {
  if (typeof args.at(-1) !== 'function') return logOutUser(this, {});
  const done = args.pop() as Done;
  callBack(this, logOutUser(this, args[0] ?? {}), done);
}

function hasUser(this: Request): boolean {
  return Boolean(Reflect.get(this, passportOf(this).userProperty));
}

function hasNoUser(this: Request): boolean {
  return !hasUser.call(this);
}

function csrfToken(this: Request): string {
  const deferred = findExchange(this)?.csrfToken;
  if (deferred) return deferred.token;
  throw new HaricotError('NO_CSRF_TOKEN', 'this request has no CSRF token', {
    action: 'Its chain has CSRF protection disabled, or no chain covers its path. Change that, or send no token.',
  });
}

/** On a prototype these cost a request nothing. A request that Haricot does not guard is left to other libraries. */
export function defineRequestApi(target: object): void {
  const passport = { logIn: login, logOut: logout, isAuthenticated: hasUser, isUnauthenticated: hasNoUser };
  const methods = Object.entries({ isUserInRole, login, logout, csrfToken, ...passport });
  const getters = [
    ...Object.entries({ authentication, user }),
    ...methods.map(([name, method]) => [name, (req: Request) => findExchange(req) && method] as const),
  ];
  for (const [name, get] of getters) {
    Object.defineProperty(target, name, {
      configurable: true,
      get(this: Request) {
        return get(this);
      },
      set(this: Request, value: unknown) {
        Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      },
    });
  }
}
