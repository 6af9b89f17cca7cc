import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import type { Authentication } from '../../core/authentication/authentication.js';
import { UserDetailsService } from '../../core/users/user-details-service.js';
import type { UserDetails } from '../../core/users/user-details.js';

/** Remembers a user beyond their session. */
export abstract class RememberMeServices {
  /** The user whom the request's cookie stands for, if it has a valid one. */
  abstract autoLogin(req: Request, res: Response): Awaitable<Authentication | undefined>;
  /** Sets the cookie, if the user asked for it. */
  abstract loginSuccess(req: Request, res: Response, authentication: Authentication): Awaitable<void>;
  /** Clears the cookie. */
  abstract loginFail(req: Request, res: Response): Awaitable<void>;
  /** Clears the cookie, and whatever is stored for it. */
  abstract logout(req: Request, res: Response, authentication: Authentication | undefined): Awaitable<void>;
}

/** The users of a chain's cookies. They are known only once its manager is built, after its `RememberMeServices`. */
export class CookieUsers extends UserDetailsService {
  constructor(private readonly find: () => UserDetailsService) {
    super();
  }

  get service(): UserDetailsService {
    return this.find();
  }

  loadUserByUsername(username: string): Awaitable<UserDetails | null | undefined> {
    return this.service.loadUserByUsername(username);
  }
}
