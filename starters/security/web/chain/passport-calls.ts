// Passport's forms of `req.login()` and `req.logout()`, which take a callback.
import type { Request } from 'express';
import { Authentication } from '../../core/authentication/authentication.js';
import { PassportUserToken } from '../../core/authentication/passport-user-token.js';
import { webAuthenticationDetails } from '../login/authentication-details.js';
import { checkCredentials } from '../login/check-credentials.js';
import { LoginRoutine } from '../login/login-routine.js';
import { LogoutRoutine } from '../logout/logout-routine.js';
import { sharedObjectOf } from './security-filter-chain.js';

/** The options of Passport's `req.login()` and `req.logout()`. */
export interface PassportOptions {
  /** `false` logs in for this request alone. */
  session?: boolean;
  /** Keeps the session's data at a logout. A login keeps it in any case. */
  keepSessionInfo?: boolean;
}

export type Done = (error?: unknown) => unknown;

/** What Passport's own middleware leaves on a request. */
interface PassportRequest {
  _userProperty?: string;
  _sessionManager?: SessionManager;
  /** Where older versions, such as 0.4, keep both. */
  _passport?: { instance?: { _sm?: SessionManager; _userProperty?: string } };
}

/** Before Passport 0.6, `logIn` and `logOut` take no options before their callback. */
interface SessionManager {
  _serializeUser(user: unknown, req: Request, done: (error?: Error) => void): void;
  logIn(req: Request, user: unknown, ...rest: unknown[]): void;
  logOut(req: Request, ...rest: unknown[]): void;
}

/** Passport's session manager, if its middleware has run, and the property of `req` that holds its user. */
export function passportOf(req: Request): { passport: SessionManager | undefined; userProperty: string } {
  const { _sessionManager, _userProperty, _passport } = req as PassportRequest;
  return {
    passport: _sessionManager ?? _passport?.instance?._sm,
    userProperty: _userProperty ?? _passport?.instance?._userProperty ?? 'user',
  };
}

/** Calls `done` once `work` has settled. What `done` throws goes to the error handlers. */
export function callBack(req: Request, work: Promise<unknown>, done: Done): void {
  work.then(() => done(), done).catch((error: unknown) => req.next?.(error || new Error('Rejected promise')));
}

export async function logInUser(req: Request, user: object, options: PassportOptions): Promise<void> {
  if (await logInToPassport(req, user, options)) return;
  const token = user instanceof Authentication ? user : new PassportUserToken(user);
  token.details ??= webAuthenticationDetails(req);
  const result = token.authenticated ? token : await checkCredentials(req, token);
  const routine = sharedObjectOf(req, LoginRoutine);
  if (options.session === false) await routine.logInTransiently(req, req.res!, result);
  else await routine.logIn(req, req.res!, result);
}

export async function logOutUser(req: Request, options: PassportOptions): Promise<void> {
  const { passport, userProperty } = passportOf(req);
  const data = (passport || options.keepSessionInfo ? { ...req.session } : {}) as { passport?: { user?: unknown } };
  if (passport && data.passport?.user !== undefined) {
    Reflect.set(req, userProperty, null);
    return settled((done) =>
      passport.logOut.length === 2 ? passport.logOut(req, done) : passport.logOut(req, options, done),
    );
  }
  await sharedObjectOf(req, LogoutRoutine).logOut(req, req.res!);
  if (!options.keepSessionInfo || !req.session) return;
  // express-session keeps the cookie's settings and Haricot's own attributes among the data.
  const kept = Object.entries(data).filter(([key]) => key !== 'cookie' && key !== 'haricot');
  Object.assign(req.session, Object.fromEntries(kept));
}

/**
 * An app may run Passport beside Haricot, for other users, who must not pass Haricot's rules. So a login stays Passport's
 * if its middleware has run and either can serialize the user or is told to keep no session.
 */
async function logInToPassport(req: Request, user: object, options: PassportOptions): Promise<boolean> {
  const { passport, userProperty } = passportOf(req);
  if (!passport || user instanceof Authentication) return false;
  if (options.session !== false) {
    const error = await new Promise<Error | undefined>((resolve) => passport._serializeUser(user, req, resolve));
    if (error?.message === 'Failed to serialize user into session') return false;
    await settled((done) =>
      passport.logIn.length === 3 ? passport.logIn(req, user, done) : passport.logIn(req, user, options, done),
    );
  }
  return Reflect.set(req, userProperty, user);
}

function settled(start: (done: (error?: Error) => void) => void): Promise<void> {
  return new Promise((resolve, reject) => start((error) => (error ? reject(error) : resolve())));
}
