import {
  AutoConfiguration,
  Bean,
  ConditionalOnAny,
  ConditionalOnBean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  Environment,
  Import,
  loggerFor,
  starter,
  type ConditionAnnotation,
  type Logger,
} from 'haricot';
import { SecurityAutoConfiguration } from '../autoconfigure/security-auto-configuration.js';
import { SecurityStarter } from '../autoconfigure/security-starter.js';
import { UserDetailsServiceAutoConfiguration } from '../autoconfigure/user-details-service-auto-configuration.js';
import { HttpSecurity } from '../config/http/http-security.js';
import { WebSecurityConfigurerAdapter } from '../config/web/web-security-configurer-adapter.js';
import { JwtAuthenticationConverter } from '../core/authentication/jwt-authentication-converter.js';
import { JwtDecoder } from '../core/authentication/jwt-authentication-token.js';
import { SecurityFilterChain } from '../web/chain/security-filter-chain.js';
import { configuredDecoder } from './configured-decoder.js';
import { JwtProperties, PREFIX } from './jwt-properties.js';

const set = (name: string): ConditionAnnotation => ConditionalOnProperty(`${PREFIX}.${name}`);

/** Creates a `JwtDecoder` from properties. If the app has a decoder and no chain, every request requires a token. */
@AutoConfiguration({
  name: 'OAuth2ResourceServerAutoConfiguration',
  before: [SecurityAutoConfiguration, UserDetailsServiceAutoConfiguration],
})
@Import(JwtProperties)
export class OAuth2ResourceServerAutoConfiguration {
  /** @internal */
  @Bean(JwtDecoder, { inject: [JwtProperties, Environment, loggerFor('security')] })
  @ConditionalOnMissingBean()
  @ConditionalOnAny(set('issuer-uri'), set('jwk-set-uri'), set('public-key-location'))
  jwtDecoder(properties: JwtProperties, environment: Environment, logger: Logger): Promise<JwtDecoder> {
    return configuredDecoder(properties, environment, logger);
  }

  /** @internal */
  @Bean(JwtAuthenticationConverter, { inject: [JwtProperties] })
  @ConditionalOnMissingBean()
  @ConditionalOnAny(
    set('principal-claim-name'),
    set('authorities-claim-name'),
    set('authorities-claim-delimiter'),
    set('authority-prefix'),
  )
  jwtAuthenticationConverter(properties: JwtProperties): JwtAuthenticationConverter {
    return new JwtAuthenticationConverter(properties);
  }

  /** @internal */
  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  @ConditionalOnBean(JwtDecoder)
  @ConditionalOnMissingBean(SecurityFilterChain, WebSecurityConfigurerAdapter)
  jwtSecurityFilterChain(http: HttpSecurity): Promise<SecurityFilterChain> {
    return http
      .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
      .oauth2ResourceServer((server) => server.jwt())
      .build();
  }
}

/** The starter for bearer tokens, with the security starter. */
export const JwtStarter = starter('jwt', [SecurityStarter, OAuth2ResourceServerAutoConfiguration]);
