import type { Logger } from 'haricot';

/** Methods that Spring calls on a subclass and Haricot does not, each with what to do instead. */
type Hooks = Readonly<Record<string, string>>;

export const FILTER_HOOKS: Hooks = {
  doFilterInternal: 'override doFilter(req, res, chain)',
  shouldNotFilter: 'override doFilter(req, res, chain), and return chain() for the requests to skip',
  onSuccessfulAuthentication: 'use http.addLoginStep(), or listen for AuthenticationSuccessEvent',
  onUnsuccessfulAuthentication: 'listen for AbstractAuthenticationFailureEvent',
  authenticationIsRequired: 'override doFilter(req, res, chain)',
  requiresLogout: 'use logout.logoutRequestMatcher()',
  sendStartAuthentication: 'use exceptionHandling().authenticationEntryPoint()',
  createAuthentication: 'use anonymous().principal() and authorities()',
};

export const REMEMBER_ME_HOOKS: Hooks = {
  processAutoLoginCookie: 'override autoLogin(req, res)',
  extractRememberMeCookie: 'override autoLogin(req, res)',
  createSuccessfulAuthentication: 'override autoLogin(req, res)',
  onLoginSuccess: 'override loginSuccess(req, res, authentication)',
  rememberMeRequested: 'override loginSuccess(req, res, authentication)',
  setCookie: 'override loginSuccess(req, res, authentication)',
  onLoginFail: 'override loginFail(req, res)',
  cancelCookie: 'override loginFail(req, res) and logout(req, res, authentication)',
};

/** A check in a method that nobody calls would be skipped in silence. */
export function warnOfUncalledHooks(logger: Logger, object: object, hooks: Hooks): void {
  const methods = Object.getPrototypeOf(object) as Record<string, unknown> | null;
  for (const [name, fix] of Object.entries(hooks)) {
    if (typeof (methods?.[name] ?? Reflect.get(object, name)) !== 'function') continue;
    logger.warn(`${object.constructor.name}.${name}() is a hook of Spring that Haricot never calls. Instead, ${fix}.`);
  }
}
