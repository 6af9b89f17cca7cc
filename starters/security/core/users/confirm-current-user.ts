import { HaricotError } from 'haricot';
import {
  AuthenticationCredentialsNotFoundException,
  BadCredentialsException,
} from '../authentication/authentication-exceptions.js';
import type { AuthenticationManager } from '../authentication/authentication-manager.js';
import { isAuthenticated } from '../authentication/trust.js';
import { UsernamePasswordAuthenticationToken } from '../authentication/username-password-authentication-token.js';
import { AccessDeniedException } from '../authorization/access-rules.js';
import { SecurityContextHolder } from '../context/security-context-holder.js';

/** Resolves to the name of the user who is logged in, if `password` is theirs. */
export async function confirmCurrentUser(
  password: string,
  manager: AuthenticationManager | undefined,
): Promise<string> {
  const { authentication } = SecurityContextHolder.context;
  if (!authentication || !isAuthenticated(authentication)) throw new AuthenticationCredentialsNotFoundException();
  if (authentication.impersonator) throw new AccessDeniedException('An impersonator cannot change the password');
  if (!manager) {
    throw new HaricotError('NO_AUTHENTICATION_MANAGER', 'changePassword() has nothing to check the old password with', {
      action:
        'Set users.authenticationManager = new ProviderManager(new DaoAuthenticationProvider(users, { passwordEncoder })), ' +
        'or check the old password yourself and call updatePassword().',
    });
  }
  const { name } = authentication;
  const result = await manager.authenticate(UsernamePasswordAuthenticationToken.unauthenticated(name, password));
  if (!isAuthenticated(result)) throw new BadCredentialsException();
  return name;
}
