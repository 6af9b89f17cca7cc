import { AutoConfiguration, Bean, ConditionalOnBean, ConditionalOnMissingBean, starter } from 'haricot';
import {
  HttpSecurity,
  SecurityAutoConfiguration,
  SecurityFilterChain,
  SecurityStarter,
  WebSecurityConfigurerAdapter,
} from 'haricot/security';
import { OneTimeValues, SessionTypes } from 'haricot/session';
import { OneTimeTokenGenerationSuccessHandler } from './generate-one-time-token-filter.js';
import { OneTimeTokenAuthenticationToken } from './one-time-token-authentication-provider.js';
import './one-time-token-login-configurer.js';
import { OneTimeTokenService } from './one-time-token-service.js';
import { SessionStoreOneTimeTokenService } from './session-store-one-time-token-service.js';

/** Adds login by one-time token to the default chain, once the app has a bean that delivers tokens. */
@AutoConfiguration({ name: 'OneTimeTokenAutoConfiguration', before: [SecurityAutoConfiguration] })
export class OneTimeTokenAutoConfiguration {
  @Bean(OneTimeTokenService, { inject: [OneTimeValues] })
  @ConditionalOnMissingBean(OneTimeTokenService)
  oneTimeTokenService(values: OneTimeValues): OneTimeTokenService {
    return new SessionStoreOneTimeTokenService(values);
  }

  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  @ConditionalOnBean(OneTimeTokenGenerationSuccessHandler)
  @ConditionalOnMissingBean(SecurityFilterChain, WebSecurityConfigurerAdapter)
  oneTimeTokenSecurityFilterChain(http: HttpSecurity): Promise<SecurityFilterChain> {
    return http
      .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
      .formLogin()
      .httpBasic()
      .oneTimeTokenLogin()
      .build();
  }

  @Bean(SessionTypes)
  oneTimeTokenSessionTypes(): SessionTypes {
    return { 'haricot.OneTimeTokenAuthenticationToken': OneTimeTokenAuthenticationToken };
  }
}

/** Login by one-time token. Name it in `@Import`. */
export const OneTimeTokenStarter = starter('ott', [SecurityStarter, OneTimeTokenAutoConfiguration]);
