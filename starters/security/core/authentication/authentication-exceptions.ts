// Each `name` is spelled out, because a minifier renames classes.

/** A login failed, or one is needed. Its message may be shown to the visitor. */
export class AuthenticationException extends Error {
  override name = 'AuthenticationException';

  constructor(message = 'Authentication failed', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The password is wrong, or the user is unknown and that is kept from the visitor. */
export class BadCredentialsException extends AuthenticationException {
  override name = 'BadCredentialsException';

  constructor(message = 'Bad credentials', options?: ErrorOptions) {
    super(message, options);
  }
}

/** A `UserDetailsService` has no user of that name. */
export class UsernameNotFoundException extends AuthenticationException {
  override name = 'UsernameNotFoundException';

  constructor(message = 'User not found', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The account exists but may not log in. No further provider is asked. */
export class AccountStatusException extends AuthenticationException {
  override name = 'AccountStatusException';

  constructor(message = 'User account cannot be used', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The account is locked. */
export class LockedException extends AccountStatusException {
  override name = 'LockedException';

  constructor(message = 'User account is locked', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The account is disabled. */
export class DisabledException extends AccountStatusException {
  override name = 'DisabledException';

  constructor(message = 'User is disabled', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The account has expired. */
export class AccountExpiredException extends AccountStatusException {
  override name = 'AccountExpiredException';

  constructor(message = 'User account has expired', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The password is right, but it has expired. */
export class CredentialsExpiredException extends AccountStatusException {
  override name = 'CredentialsExpiredException';

  constructor(message = 'User credentials have expired', options?: ErrorOptions) {
    super(message, options);
  }
}

/** No provider decided on this kind of token. */
export class ProviderNotFoundException extends AuthenticationException {
  override name = 'ProviderNotFoundException';

  constructor(message = 'No AuthenticationProvider found', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The login could not be checked, as when a remote service is down. */
export class AuthenticationServiceException extends AuthenticationException {
  override name = 'AuthenticationServiceException';

  constructor(message = 'Authentication service failed', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The app's own user store failed: see `cause`. No further provider is asked. */
export class InternalAuthenticationServiceException extends AuthenticationServiceException {
  override name = 'InternalAuthenticationServiceException';
}

/** The visitor is anonymous or only remembered, and that is not enough here. */
export class InsufficientAuthenticationException extends AuthenticationException {
  override name = 'InsufficientAuthenticationException';

  constructor(message = 'Full authentication is required to access this resource', options?: ErrorOptions) {
    super(message, options);
  }
}

/** Code that needs a current user ran without one. */
export class AuthenticationCredentialsNotFoundException extends AuthenticationException {
  override name = 'AuthenticationCredentialsNotFoundException';

  constructor(message = 'An Authentication object was not found in the SecurityContext', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The password is right, but it is known to have leaked. */
export class CompromisedPasswordException extends AuthenticationException {
  override name = 'CompromisedPasswordException';

  constructor(message = 'The provided password is compromised, please change your password', options?: ErrorOptions) {
    super(message, options);
  }
}
