/**
 * Users, logins, authorization and the filter chains. It adds `req.authentication`, `req.user`, `req.login()`,
 * `req.logout()`, `req.isUserInRole()` and `req.csrfToken()` to Express's request.
 *
 * @packageDocumentation
 */
// Types `req.authentication`, `req.login()` and the rest.
import './web/chain/request-api.js';

// Configuration
export { AuthenticationConfiguration } from './autoconfigure/authentication-configuration.js';
export { EnableGlobalAuthentication } from './autoconfigure/enable-global-authentication.js';
export { EnableWebSecurity } from './autoconfigure/enable-web-security.js';
export { LoginStarter } from './config/authentication/login-starter.js';
export { secure } from './secure.js';
export { SecurityAutoConfiguration } from './autoconfigure/security-auto-configuration.js';
export { SecurityProperties } from './config/security-properties.js';
export { SecurityStarter } from './autoconfigure/security-starter.js';
export { UserDetailsServiceAutoConfiguration } from './autoconfigure/user-details-service-auto-configuration.js';
export { AuthenticationManagerBuilder } from './config/authentication/authentication-manager-builder.js';
export { GlobalAuthenticationConfigurerAdapter } from './config/authentication/global-authentication-configurer-adapter.js';
export type { Customizer, SecurityConfigurer } from './config/builders/abstract-configured-security-builder.js';
export { ObjectPostProcessor } from './config/builders/abstract-configured-security-builder.js';
export { AbstractHttpConfigurer } from './config/http/abstract-http-configurer.js';
export { HttpSecurity } from './config/http/http-security.js';
export { type WebSecurity, WebSecurityCustomizer } from './config/web/web-security.js';
export { WebSecurityConfigurerAdapter } from './config/web/web-security-configurer-adapter.js';
export { SecurityMiddleware } from './web/mount/security-middleware.js';
export { HttpSecurityConfiguration } from './autoconfigure/http-security-configuration.js';
export { WebSecurityConfiguration } from './autoconfigure/web-security-configuration.js';

// Builders, and the configurers of the authentication manager
export { EnableGlobalAuthenticationAutowiredConfigurer } from './autoconfigure/enable-global-authentication-autowired-configurer.js';
export { InitializeAuthenticationProviderBeanManagerConfigurer } from './autoconfigure/initialize-authentication-provider-bean-manager-configurer.js';
export { InitializeUserDetailsBeanManagerConfigurer } from './autoconfigure/initialize-user-details-bean-manager-configurer.js';
export { DaoAuthenticationConfigurer } from './config/authentication/dao-authentication-configurer.js';
export { InMemoryUserDetailsManagerConfigurer } from './config/authentication/user-details-manager-configurer.js';
export { JdbcUserDetailsManagerConfigurer } from './config/authentication/jdbc-user-details-manager-configurer.js';
export { LdapAuthenticationProviderConfigurer } from './config/authentication/ldap-authentication-provider-configurer.js';
export {
  AbstractConfiguredSecurityBuilder,
  SecurityConfigurerAdapter,
} from './config/builders/abstract-configured-security-builder.js';

// The configurers of `HttpSecurity`
export { DefaultLoginPageConfigurer } from './config/http/default-login-page-configurer.js';
export { AnonymousConfigurer } from './config/http/anonymous-configurer.js';
export { AuthorizeHttpRequestsConfigurer } from './config/http/authorize-http-requests-configurer.js';
export { CorsConfigurer } from './config/http/cors-configurer.js';
export { CsrfConfigurer } from './config/http/csrf-configurer.js';
export { ExceptionHandlingConfigurer } from './config/http/exception-handling-configurer.js';
export { FormLoginConfigurer } from './config/http/form-login-configurer.js';
export { HeadersConfigurer } from './config/http/headers-configurer.js';
export { HttpBasicConfigurer } from './config/http/http-basic-configurer.js';
export { HttpsRedirectConfigurer } from './config/http/https-redirect-configurer.js';
export { LoginThrottlingConfigurer } from './config/http/login-throttling-configurer.js';
export { LogoutConfigurer } from './config/http/logout-configurer.js';
export { OAuth2ResourceServerConfigurer } from './config/http/oauth2-resource-server-configurer.js';
export { PortMapperConfigurer } from './config/http/port-mapper-configurer.js';
export { RememberMeConfigurer } from './config/http/remember-me-configurer.js';
export { RequestCacheConfigurer } from './config/http/request-cache-configurer.js';
export { SecurityContextConfigurer } from './config/http/security-context-configurer.js';
export { type SessionExpiredEvent, SessionManagementConfigurer } from './config/http/session-management-configurer.js';

// Method security
export { EnableMethodSecurity } from './autoconfigure/method-security-configuration.js';
export { PostAuthorize, PreAuthorize, Secured } from './method/decorators.js';
export type { MethodAuthorizationContext, PostAuthorizationContext } from './method/method-rules.js';
export { PermissionEvaluator } from './method/method-rules.js';

// Passwords
export { BCryptPasswordEncoder } from './crypto/bcrypt-password-encoder.js';
export {
  DelegatingPasswordEncoder,
  type DelegatingPasswordEncoderOptions,
} from './crypto/delegating-password-encoder.js';
export { TextEncryptor } from './crypto/text-encryptor.js';
export { NoOpPasswordEncoder } from './crypto/no-op-password-encoder.js';
export { PasswordEncoder, type EncodedPassword } from './crypto/password-encoder.js';
export { PasswordEncoderFactories } from './crypto/password-encoder-factories.js';
export { Argon2PasswordEncoder, type Argon2PasswordEncoderOptions } from './crypto/argon2-password-encoder.js';
export { Pbkdf2PasswordEncoder, type Pbkdf2PasswordEncoderOptions } from './crypto/pbkdf2-password-encoder.js';
export { SCryptPasswordEncoder, type SCryptPasswordEncoderOptions } from './crypto/scrypt-password-encoder.js';
export { MessageDigestPasswordEncoder, StandardPasswordEncoder } from './crypto/legacy-password-encoders.js';
export type { MessageDigestPasswordEncoderOptions } from './crypto/legacy-password-encoders.js';

// Users
export { checkAccountStatus } from './core/users/account-status.js';
export { InMemoryUserDetailsManager } from './core/users/in-memory-user-details-manager.js';
export { User, type UserBuilder } from './core/users/user.js';
export { isUserOf } from './core/users/user-origin.js';
export { UserCache } from './core/users/user-details-service.js';
export type { UserDetails } from './core/users/user-details.js';
export { UserDetailsManager } from './core/users/user-details-service.js';
export { UserDetailsPasswordService } from './core/users/user-details-service.js';
export { findUser, UserDetailsService } from './core/users/user-details-service.js';
export { GroupManager } from './jdbc/jdbc-group-manager.js';
export { JdbcDaoImpl } from './jdbc/jdbc-dao-impl.js';
export { JdbcTokenRepositoryImpl } from './jdbc/jdbc-token-repository-impl.js';
export { JdbcUserDetailsManager } from './jdbc/jdbc-user-details-manager.js';
export type { JdbcDaoOptions, JdbcUserDetailsManagerOptions } from './jdbc/users/jdbc-options.js';

// Authentication
export {
  AbstractUserDetailsAuthenticationProvider,
  type UserDetailsChecker,
} from './core/authentication/abstract-user-details-authentication-provider.js';
export { AnonymousAuthenticationToken } from './core/authentication/trust.js';
export {
  Authentication,
  type AuthenticationType,
  type AuthenticationFields,
} from './core/authentication/authentication.js';
export {
  AccountExpiredException,
  AccountStatusException,
  AuthenticationCredentialsNotFoundException,
  AuthenticationException,
  AuthenticationServiceException,
  BadCredentialsException,
  CompromisedPasswordException,
  CredentialsExpiredException,
  DisabledException,
  InsufficientAuthenticationException,
  InternalAuthenticationServiceException,
  LockedException,
  ProviderNotFoundException,
  UsernameNotFoundException,
} from './core/authentication/authentication-exceptions.js';
export { AuthenticationManager } from './core/authentication/authentication-manager.js';
export { AuthenticationManagerResolver } from './core/authentication/authentication-manager.js';
export { AuthenticationProvider } from './core/authentication/authentication-manager.js';
export { CompromisedPasswordChecker } from './core/authentication/dao-authentication-provider.js';
export {
  DaoAuthenticationProvider,
  type DaoAuthenticationProviderOptions,
} from './core/authentication/dao-authentication-provider.js';
export { type Jwt, JwtDecoder } from './core/authentication/jwt-authentication-token.js';
export { PassportUserToken } from './core/authentication/passport-user-token.js';
export { ProviderManager, type ProviderManagerOptions } from './core/authentication/provider-manager.js';
export { RememberMeAuthenticationToken } from './core/authentication/trust.js';
export { SwitchUserAuthenticationToken } from './core/authentication/switch-user-authentication-token.js';
export { UsernamePasswordAuthenticationToken } from './core/authentication/username-password-authentication-token.js';
export type { DescribedPart, SelfDescription } from './core/self-description.js';
export { SecurityContext, SecurityContextHolder } from './core/context/security-context-holder.js';

// Authorization
export { AccessDeniedException } from './core/authorization/access-rules.js';
export {
  AccessPrecondition,
  type AccessRule,
  allOf,
  anyOf,
  authenticated,
  type AuthorizationContext,
  denyAll,
  fullyAuthenticated,
  hasAnyAuthority,
  hasAnyRole,
  hasAuthority,
  hasRole,
  permitAll,
} from './core/authorization/access-rules.js';
export { RoleHierarchy, RoleHierarchyImpl } from './core/authorization/role-hierarchy.js';
export type { RequestAuthorizationContext } from './web/authorization/authorization-rule.js';
export { hasIpAddress } from './web/authorization/has-ip-address.js';
export { MediaTypeRequestMatcher, RequestHeaderRequestMatcher } from './web/matchers/header-request-matchers.js';
export type { RequestMatcher, RequestMatch } from './web/matchers/request-matcher.js';
export {
  AndRequestMatcher,
  HttpMethod,
  NegatedRequestMatcher,
  OrRequestMatcher,
  requestMatcher,
  type RequestMatcherLike,
} from './web/matchers/request-matchers.js';

// Events
export { AuthenticationEventPublisher } from './core/events/default-authentication-event-publisher.js';
export {
  AbstractAuthenticationEvent,
  AbstractAuthenticationFailureEvent,
  AuthenticationFailureBadCredentialsEvent,
  AuthenticationFailureCredentialsExpiredEvent,
  AuthenticationFailureDisabledEvent,
  AuthenticationFailureExpiredEvent,
  AuthenticationFailureLockedEvent,
  AuthenticationFailureProviderNotFoundEvent,
  AuthenticationFailureServiceExceptionEvent,
  AuthenticationSuccessEvent,
  AuthenticationSwitchUserEvent,
  InteractiveAuthenticationSuccessEvent,
  LogoutSuccessEvent,
} from './core/events/authentication-events.js';
export { AuthorizationDeniedEvent } from './core/events/authorization-denied-event.js';
export {
  DefaultAuthenticationEventPublisher,
  type DefaultAuthenticationEventPublisherOptions,
} from './core/events/default-authentication-event-publisher.js';

// Auditing
export { AuditAutoConfiguration } from './autoconfigure/audit-auto-configuration.js';
export { type AuditEvent, type AuditEventQuery, AuditEventRepository } from './core/audit/audit-event-repository.js';
export { InMemoryAuditEventRepository } from './core/audit/in-memory-audit-event-repository.js';

// Remember-me
export { InMemoryTokenRepository } from './web/remember-me/in-memory-token-repository.js';
export {
  CookieTheftException,
  PersistentTokenBasedRememberMeServices,
} from './web/remember-me/persistent-token-based-remember-me-services.js';
export {
  type PersistentRememberMeToken,
  PersistentTokenRepository,
} from './web/remember-me/persistent-token-repository.js';
export { RememberMeAuthenticationFilter } from './web/remember-me/remember-me-authentication-filter.js';
export { RememberMeServices } from './web/remember-me/remember-me-services.js';
export type { RememberMeOptions } from './web/remember-me/abstract-remember-me-services.js';
export {
  TokenBasedRememberMeServices,
  type TokenBasedRememberMeOptions,
} from './web/remember-me/token-based-remember-me-services.js';

// Bearer tokens. The decoder and its starter are in 'haricot/security/jwt'.
export { BearerTokenAuthenticationToken } from './core/authentication/bearer-token-authentication-token.js';
export { InvalidBearerTokenException } from './core/authentication/bearer-token-authentication-token.js';
export {
  JwtAuthenticationConverter,
  type JwtAuthenticationConverterOptions,
} from './core/authentication/jwt-authentication-converter.js';
export { JwtAuthenticationProvider } from './core/authentication/jwt-authentication-provider.js';
export { JwtAuthenticationToken } from './core/authentication/jwt-authentication-token.js';
export { BearerTokenAuthenticationFilter } from './web/bearer/bearer-token-authentication-filter.js';
export type { BearerTokenResolver } from './web/bearer/bearer-token-resolver.js';

// Chains and filters
export { AnonymousAuthenticationFilter } from './web/anonymous/anonymous-authentication-filter.js';
export { AuthorizationFilter } from './web/authorization/authorization-filter.js';
export { BasicAuthenticationFilter } from './web/basic/basic-authentication-filter.js';
export type { Filter, FilterChain } from './web/chain/filter.js';
export { FilterChainProxy } from './web/chain/filter-chain-proxy.js';
export { chainOf, SecurityFilterChain } from './web/chain/security-filter-chain.js';
export { SecurityContextHolderFilter } from './web/context/security-context-holder-filter.js';
export { CsrfException, CsrfFilter, MissingCsrfTokenException } from './web/csrf/csrf-filter.js';
export { ExceptionTranslationFilter } from './web/exceptions/exception-translation-filter.js';
export { DefaultLoginPageGeneratingFilter } from './web/form-login/default-login-page-generating-filter.js';
export {
  UsernamePasswordAuthenticationFilter,
  type UsernamePasswordFilterOptions,
} from './web/form-login/username-password-authentication-filter.js';
export { HeaderWriterFilter } from './web/headers/header-writers.js';
export {
  AbstractAuthenticationProcessingFilter,
  type AuthenticationFilterOptions,
} from './web/login/abstract-authentication-processing-filter.js';
export { DefaultLogoutPageGeneratingFilter } from './web/logout/default-logout-page-generating-filter.js';
export { LogoutFilter } from './web/logout/logout-filter.js';
export {
  ConcurrentSessionFilter,
  ForceEagerSessionCreationFilter,
  SessionManagementFilter,
  type SessionStrategy,
} from './web/session/session-filters.js';

// What filters are made of
export {
  HttpSessionSecurityContextRepository,
  NullSecurityContextRepository,
  SecurityContextRepository,
} from './web/context/security-context-repository.js';
export {
  CookieCsrfTokenRepository,
  CsrfTokenRepository,
  HttpSessionCsrfTokenRepository,
  type CookieCsrfTokenOptions,
} from './web/csrf/csrf-token-repository.js';
export {
  CsrfTokenRequestAttributeHandler,
  XorCsrfTokenRequestAttributeHandler,
} from './web/csrf/csrf-token-request-handler.js';
export type { CsrfToken } from './web/csrf/deferred-csrf-token.js';
export type { AccessDeniedHandler } from './web/exceptions/access-denied-handlers.js';
export {
  type AuthenticationEntryPoint,
  httpStatusEntryPoint,
  loginUrlEntryPoint,
} from './web/exceptions/entry-points.js';
export { HttpFirewall, RequestRejectedException } from './web/firewall/http-firewall.js';
export { StrictHttpFirewall, type StrictHttpFirewallOptions } from './web/firewall/strict-http-firewall.js';
export { type HeaderWriter, staticHeader } from './web/headers/header-writers.js';
export { getParameter } from './web/http/request-parameters.js';
export type { AuthenticationDetailsSource, WebAuthenticationDetails } from './web/login/authentication-details.js';
export {
  type AuthenticationFailureHandler,
  type AuthenticationSuccessHandler,
  lastAuthenticationFailure,
  redirectOnFailure,
  redirectToSavedRequest,
} from './web/login/login-handlers.js';
export type { LogoutHandler } from './web/logout/logout-routine.js';
export { HttpSessionRequestCache, NullRequestCache, RequestCache } from './web/request-cache/request-cache.js';
export { SessionLifetimeFilter } from './web/session/session-lifetime-filter.js';
export { SessionAuthenticationException } from './web/session/session-limit.js';
export { SessionCreationPolicy, type SessionAuthenticationStrategy } from './web/session/session-policy.js';
export { type SessionInformation, SessionRegistry } from './web/session/session-registry.js';

// Headers, CORS and HTTPS
export type { CorsConfiguration } from './web/cors/cors-configuration.js';
export { CorsConfigurationSource, UrlBasedCorsConfigurationSource } from './web/cors/cors-configuration-source.js';
export { CorsFilter } from './web/cors/cors-filter.js';
export {
  CrossOriginEmbedderPolicy,
  CrossOriginOpenerPolicy,
  CrossOriginResourcePolicy,
  ReferrerPolicy,
  XXssProtection,
} from './web/headers/header-values.js';
export { HttpsRedirectFilter } from './web/transport/https-redirect-filter.js';
export { PortMapper } from './web/transport/port-mapper.js';

// Login throttling
export type { ThrottlingLimit } from './web/throttling/failure-limit.js';
export { LoginThrottledError } from './web/throttling/failure-limit.js';
export { type LoginThrottledHandler, LoginThrottlingFilter } from './web/throttling/login-throttling-filter.js';

// For login starters
export { AbstractAuthenticationFilterConfigurer } from './config/http/abstract-authentication-filter-configurer.js';
export { userDetailsServiceOf } from './config/http/chain-users.js';
export { type CookieOptions, readCookie, writeCookie } from './web/http/cookies.js';
export { baseUrlOf, sendRedirect, withinApp } from './web/http/responses.js';
export { credentialStoresOf, type UserCredentialStore } from './core/users/user-credential-store.js';
export { type FreshLoginOptions, FreshLoginPolicy, requireFreshLogin } from './web/login/fresh-login.js';
export { isLocalUser } from './web/login/local-users.js';
export { authenticateRequest } from './web/login/check-credentials.js';
export {
  FactorRequiredException,
  type LoginStep,
  type LoginStepContext,
  pendingLogin,
} from './web/login/login-step.js';
export { switchLogin } from './web/login/impersonation.js';
export { Throttle, type ThrottleLimits } from './web/login/throttle.js';
export { Html, html, type HtmlValue } from './web/pages/html.js';
export type { LoginPageMessage, LoginPageSection } from './web/pages/login-page.js';
export { type Page, postForm, sendPage } from './web/pages/page.js';
