import { Authentication } from './authentication.js';

/** Represents a visitor who has not logged in. As in Spring, its `authenticated` is true: ask `isAuthenticated`. */
export class AnonymousAuthenticationToken extends Authentication {
  constructor(principal: unknown = 'anonymousUser', authorities: readonly string[] = ['ROLE_ANONYMOUS']) {
    super({ principal, authorities, authenticated: true });
  }
}

/** Represents a user who came back with a remember-me cookie, and has not shown a password this time. */
export class RememberMeAuthenticationToken extends Authentication {
  constructor(principal: unknown, authorities: readonly string[]) {
    super({ principal, authorities, authenticated: true });
  }
}

/** Whether the token represents a visitor who has not logged in. */
export function isAnonymous(authentication: Authentication | null | undefined): boolean {
  return authentication instanceof AnonymousAuthenticationToken;
}

/** Whether somebody has logged in: there is a token, it is authenticated, and it is not anonymous. */
export function isAuthenticated(authentication: Authentication | null | undefined): boolean {
  return authentication?.authenticated === true && !isAnonymous(authentication);
}

/** Whether the user came back with a remember-me cookie. */
export function isRememberMe(authentication: Authentication | null | undefined): boolean {
  return authentication instanceof RememberMeAuthenticationToken;
}
