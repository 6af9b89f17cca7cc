import type { Request } from 'express';
import {
  AbstractAuthenticationProcessingFilter,
  Authentication,
  AuthenticationProvider,
  DaoAuthenticationProvider,
  getParameter,
  UsernamePasswordAuthenticationToken,
  type AuthenticationType,
  type PasswordEncoder,
} from 'haricot/security';
import type { Accounts } from './accounts.js';

/** A login by email address, and its result. */
export class EmailToken extends Authentication {}

/** Reads the credentials from JSON or a form. The chain handles the session and the CSRF token. */
export class EmailLoginFilter extends AbstractAuthenticationProcessingFilter {
  async attemptAuthentication(req: Request): Promise<Authentication> {
    const principal = (await getParameter(req, 'email'))?.trim() ?? '';
    const credentials = (await getParameter(req, 'password')) ?? '';
    return this.authenticate(req, new EmailToken({ principal, credentials }));
  }
}

/**
 * Delegates the password check to a `DaoAuthenticationProvider`, which takes as long for an unknown address as for a
 * known one.
 */
export class EmailProvider extends AuthenticationProvider {
  private readonly passwords: DaoAuthenticationProvider;

  constructor(accounts: Accounts, passwordEncoder: PasswordEncoder) {
    super();
    const byEmail = { loadUserByUsername: (email: string) => accounts.findByEmail(email) };
    this.passwords = new DaoAuthenticationProvider(byEmail, { passwordEncoder });
  }

  supports(type: AuthenticationType): boolean {
    return type === EmailToken;
  }

  async authenticate({ name, credentials }: Authentication): Promise<Authentication> {
    const request = UsernamePasswordAuthenticationToken.unauthenticated(name, credentials);
    const { principal, authorities } = await this.passwords.authenticate(request);
    return new EmailToken({ principal, authorities, authenticated: true });
  }
}
