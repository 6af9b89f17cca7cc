/**
 * Login at OAuth 2 and OpenID providers, and their access tokens.
 *
 * @packageDocumentation
 */
import { type Customizer, HttpSecurity } from 'haricot/security';
import { OAuth2LoginConfigurer } from './login/oauth2-login-configurer.js';
import { OidcLogoutConfigurer } from './logout/oidc-logout-configurer.js';

export { type ClientRegistration, ClientRegistrationRepository } from './client/client-registration.js';
export {
  GrantedAuthoritiesMapper,
  mockOAuth2Login,
  OAuth2AuthenticationToken,
  OAuth2User,
  type OAuth2UserRequest,
  OAuth2UserService,
} from './login/oauth2-user.js';
export { OAuth2AuthenticationException } from './oauth2-authentication-exception.js';
export { OAuth2ClientAutoConfiguration, OAuth2ClientStarter } from './oauth2-client-auto-configuration.js';
export { OAuth2AuthorizedClientManager } from './tokens/authorized-client-manager.js';
export { OAuth2LoginConfigurer, OidcLogoutConfigurer };

declare module 'haricot/security' {
  interface HttpSecurity {
    /** Login at the registered OAuth 2 and OpenID providers. */
    oauth2Login(customizer?: Customizer<OAuth2LoginConfigurer>): this;
    /** Logout at an OpenID provider, and by one. */
    oidcLogout(customizer: Customizer<OidcLogoutConfigurer>): this;
  }
}
HttpSecurity.register('oauth2Login', OAuth2LoginConfigurer);
HttpSecurity.register('oidcLogout', OidcLogoutConfigurer);
