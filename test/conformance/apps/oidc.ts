import { Bean, Configuration, Import } from 'haricot';
import { GrantedAuthoritiesMapper, OAuth2ClientStarter } from 'haricot/oauth2';
import { HttpSecurity, SecurityFilterChain, sendRedirect } from 'haricot/security';
import { usualRules } from './logins-base.js';

const CLIENT = 'spring.security.oauth2.client';

export const acme = () => ({
  [`${CLIENT}.registration.acme.client-id`]: 'acme-client',
  [`${CLIENT}.registration.acme.client-secret`]: 'acme+secret/1=',
  [`${CLIENT}.registration.acme.scope`]: 'openid,profile,email',
  [`${CLIENT}.provider.acme.issuer-uri`]: process.env.PROVIDER_URL,
});

export const hub = () => ({
  [`${CLIENT}.registration.hub.client-id`]: 'hub-client',
  [`${CLIENT}.registration.hub.client-secret`]: 'hub-secret',
  [`${CLIENT}.registration.hub.client-authentication-method`]: 'client_secret_post',
  [`${CLIENT}.registration.hub.scope`]: 'read:user',
  [`${CLIENT}.provider.hub.authorization-uri`]: `${process.env.PROVIDER_URL}/hub/authorize`,
  [`${CLIENT}.provider.hub.token-uri`]: `${process.env.PROVIDER_URL}/hub/token`,
  [`${CLIENT}.provider.hub.user-info-uri`]: `${process.env.PROVIDER_URL}/hub/user`,
  [`${CLIENT}.provider.hub.user-name-attribute`]: 'id',
});

/** The starter and its properties, with no security bean. */
@Configuration()
@Import(OAuth2ClientStarter)
export class OidcDefault {}

/** Two providers beside form login, with logout in both directions. */
@Configuration()
@Import(OAuth2ClientStarter)
export class OidcTwo {
  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  chain(http: HttpSecurity) {
    return usualRules(http)
      .formLogin()
      .oauth2Login((login) =>
        login.failureHandler((req, res, failure) =>
          sendRedirect(req, res, `/public/failed?error=${failure.errorCode}`),
        ),
      )
      .logout((logout) => logout.logoutSuccessUrl('/public/bye'))
      .oidcLogout((logout) => logout.clientInitiated('{baseUrl}/public/bye').backChannel())
      .build();
  }

  @Bean(GrantedAuthoritiesMapper)
  groupsAsRoles() {
    return {
      mapAuthorities: (authorities, { attributes: { groups = [] } }) => [
        ...authorities,
        ...groups.map((group) => `ROLE_${group.toUpperCase()}`),
      ],
    };
  }
}
