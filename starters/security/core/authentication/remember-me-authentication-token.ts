import { Authentication } from './authentication.js';

/** Represents a user who came back with a remember-me cookie, and has not shown a password this time. */
export class RememberMeAuthenticationToken extends Authentication {
  constructor(principal: unknown, authorities: readonly string[]) {
    super({ principal, authorities, authenticated: true });
  }
}
