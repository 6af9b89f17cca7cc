import { AnonymousAuthenticationToken } from './anonymous-authentication-token.js';
import type { Authentication } from './authentication.js';
import { RememberMeAuthenticationToken } from './remember-me-authentication-token.js';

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
