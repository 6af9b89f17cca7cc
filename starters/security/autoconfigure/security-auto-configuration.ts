import {
  ApplicationEventPublisher,
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  Configuration,
  Import,
} from 'haricot';
import { guardSessionStore, SessionProperties, SessionStore } from 'haricot/session';
import { HttpSecurity } from '../config/http/http-security.js';
import { WebSecurityConfigurerAdapter } from '../config/web/web-security-configurer-adapter.js';
import {
  AuthenticationEventPublisher,
  DefaultAuthenticationEventPublisher,
} from '../core/events/default-authentication-event-publisher.js';
import { FilterChainProxy } from '../web/chain/filter-chain-proxy.js';
import { SecurityFilterChain } from '../web/chain/security-filter-chain.js';
import { SessionRegistry } from '../web/session/session-registry.js';
import { EnableGlobalAuthentication } from './enable-global-authentication.js';
import { HttpSecurityConfiguration } from './http-security-configuration.js';
import { SecurityProperties } from '../config/security-properties.js';
import { WebSecurityConfiguration } from './web-security-configuration.js';

/** Does what `@EnableWebSecurity` does, for an app that has the starter without the decorator. */
@Configuration()
@ConditionalOnMissingBean(FilterChainProxy)
@Import(WebSecurityConfiguration, HttpSecurityConfiguration)
@EnableGlobalAuthentication()
class WebSecurityEnablerConfiguration {}

/** Locks every request of an app that has no chain of its own. */
@AutoConfiguration({ name: 'SecurityAutoConfiguration' })
@Import(SecurityProperties, WebSecurityEnablerConfiguration)
export class SecurityAutoConfiguration {
  /** @internal */
  @Bean(AuthenticationEventPublisher, { inject: [ApplicationEventPublisher] })
  @ConditionalOnMissingBean()
  authenticationEventPublisher(publisher: ApplicationEventPublisher): AuthenticationEventPublisher {
    return new DefaultAuthenticationEventPublisher(publisher);
  }

  /** @internal */
  @Bean(SessionRegistry, { inject: [SessionStore, SessionProperties] })
  @ConditionalOnMissingBean()
  sessionRegistry(store: SessionStore, properties: SessionProperties): SessionRegistry {
    return new SessionRegistry(guardSessionStore(store, properties));
  }

  /** @internal */
  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  @ConditionalOnMissingBean(SecurityFilterChain, WebSecurityConfigurerAdapter)
  defaultSecurityFilterChain(http: HttpSecurity): Promise<SecurityFilterChain> {
    return http
      .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
      .formLogin()
      .httpBasic()
      .build();
  }
}
