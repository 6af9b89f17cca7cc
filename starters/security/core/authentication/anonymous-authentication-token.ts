import { Authentication } from './authentication.js';

/** Represents a visitor who has not logged in. As in Spring, its `authenticated` is true: ask `isAuthenticated`. */
export class AnonymousAuthenticationToken extends Authentication {
  constructor(principal: unknown = 'anonymousUser', authorities: readonly string[] = ['ROLE_ANONYMOUS']) {
    super({ principal, authorities, authenticated: true });
  }
}
