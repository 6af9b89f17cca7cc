import {
  AutoConfiguration,
  Bean,
  type Condition,
  Conditional,
  ConditionalOnMissingBean,
  Implements,
  Import,
  type Logger,
  loggerFor,
  Scope,
  starter,
} from 'haricot';
import {
  AbstractHttpConfigurer,
  HttpSecurity,
  LoginStarter,
  SecurityAutoConfiguration,
  SecurityFilterChain,
  SecurityStarter,
  UserDetailsServiceAutoConfiguration,
  WebSecurityConfigurerAdapter,
} from 'haricot/security';
import { OneTimeValues, SessionProperties, SessionStore, SessionTypes } from 'haricot/session';
import { ClientRegistrationRepository, registrationsOf } from './client/client-registration.js';
import { openProviders, Providers } from './client/providers.js';
import { OAuth2AuthenticationToken, OAuth2User } from './login/oauth2-user.js';
import { ProviderLogouts } from './logout/back-channel-logout.js';
import { ProviderSessionConfigurer } from './logout/provider-session-configurer.js';
import { OAuth2ClientProperties, PREFIX } from './oauth2-client-properties.js';
import { OAuth2AuthorizedClientManager, SessionAuthorizedClientManager } from './tokens/authorized-client-manager.js';
import { Grants } from './tokens/grants.js';

const hasRegistrations: Condition = (context) => {
  const beans = context.beansOfType(ClientRegistrationRepository);
  if (beans.length > 0) return { match: true, reason: 'there is a ClientRegistrationRepository', beans };
  const match = context.environment.hasPropertiesUnder(`${PREFIX}.registration`);
  const reason = `${match ? 'a' : 'no'} property is set under ${PREFIX}.registration`;
  return { match, reason, fix: `set ${PREFIX}.registration.ID.client-id` };
};

/** Registers the providers of the properties. If the app has no chain, every request requires a login at one of them. */
@AutoConfiguration({
  name: 'OAuth2ClientAutoConfiguration',
  before: [SecurityAutoConfiguration, UserDetailsServiceAutoConfiguration],
})
@Conditional(hasRegistrations)
@Implements(LoginStarter)
@Import(OAuth2ClientProperties)
export class OAuth2ClientAutoConfiguration {
  /** @internal */
  @Bean(ClientRegistrationRepository, { inject: [OAuth2ClientProperties] })
  @ConditionalOnMissingBean()
  clientRegistrationRepository(properties: OAuth2ClientProperties): ClientRegistrationRepository {
    return new ClientRegistrationRepository(...registrationsOf(properties));
  }

  /** @internal */
  @Bean(Providers, { inject: [ClientRegistrationRepository, OAuth2ClientProperties, loggerFor('security')] })
  oauth2Providers(
    { registrations }: ClientRegistrationRepository,
    { timeout }: OAuth2ClientProperties,
    logger: Logger,
  ): Promise<Providers> {
    return openProviders(registrations, timeout.millis, logger);
  }

  /** @internal */
  @Bean(Grants, { inject: [ClientRegistrationRepository, OAuth2ClientProperties, SessionStore, OneTimeValues] })
  oauth2Grants(
    { registrations }: ClientRegistrationRepository,
    { encryptionKeys }: OAuth2ClientProperties,
    store: SessionStore,
    values: OneTimeValues,
  ): Grants {
    return new Grants(registrations, encryptionKeys, store.shared !== false, values);
  }

  /** @internal */
  @Bean(OAuth2AuthorizedClientManager, { inject: [Providers, Grants, OneTimeValues, loggerFor('security')] })
  @ConditionalOnMissingBean()
  authorizedClientManager(
    providers: Providers,
    grants: Grants,
    values: OneTimeValues,
    logger: Logger,
  ): OAuth2AuthorizedClientManager {
    return new SessionAuthorizedClientManager(providers, grants, values, logger);
  }

  /** @internal */
  @Bean(ProviderLogouts, { inject: [OneTimeValues, SessionProperties] })
  oidcProviderLogouts(values: OneTimeValues, { timeout }: SessionProperties): ProviderLogouts {
    return new ProviderLogouts(values, timeout.millis);
  }

  /** @internal */
  @Bean(AbstractHttpConfigurer, { inject: [ProviderLogouts, Grants] })
  @Scope('prototype')
  oauth2SessionConfigurer(logouts: ProviderLogouts, grants: Grants): AbstractHttpConfigurer {
    return new ProviderSessionConfigurer(logouts, grants);
  }

  /** @internal */
  @Bean(SessionTypes)
  oauth2SessionTypes(): SessionTypes {
    return { 'haricot.OAuth2AuthenticationToken': OAuth2AuthenticationToken, 'haricot.OAuth2User': OAuth2User };
  }

  /** @internal */
  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  @ConditionalOnMissingBean(SecurityFilterChain, WebSecurityConfigurerAdapter)
  oauth2SecurityFilterChain(http: HttpSecurity): Promise<SecurityFilterChain> {
    return http
      .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
      .oauth2Login()
      .build();
  }
}

/** The starter for logins at OAuth 2 and OpenID providers, with the security starter. */
export const OAuth2ClientStarter = starter('oauth2', [SecurityStarter, OAuth2ClientAutoConfiguration]);
