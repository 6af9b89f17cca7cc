import { ApplicationContext, Bean, Configuration, listOf, loggerFor, Scope, type Logger } from 'haricot';
import { AuthenticationManagerBuilder } from '../config/authentication/authentication-manager-builder.js';
import { AbstractHttpConfigurer } from '../config/http/abstract-http-configurer.js';
import { DefaultLoginPageConfigurer } from '../config/http/default-login-page-configurer.js';
import { HttpSecurity } from '../config/http/http-security.js';
import { CorsConfigurationSource } from '../web/cors/cors-configuration-source.js';
import { AuthenticationConfiguration } from './authentication-configuration.js';
import { ChosenAsPrimary } from './initialize-user-details-bean-manager-configurer.js';

/** Creates the `HttpSecurity` that a chain starts from. */
@Configuration({ inject: [ApplicationContext, AuthenticationConfiguration, loggerFor('security')] })
export class HttpSecurityConfiguration {
  constructor(
    private readonly context: ApplicationContext,
    private readonly authentication: AuthenticationConfiguration,
    private readonly logger: Logger,
  ) {}

  /**
   * A builder with the defaults applied. It is a prototype because a builder holds one chain's settings and builds
   * once: as a singleton, it would leak one chain's rules into the next. A starter adds to every chain by declaring a
   * prototype bean of type `AbstractHttpConfigurer`.
   */
  @Bean(HttpSecurity, {
    inject: [AuthenticationManagerBuilder, listOf(AbstractHttpConfigurer), listOf(CorsConfigurationSource)],
  })
  @Scope('prototype')
  async httpSecurity(
    global: AuthenticationManagerBuilder,
    contributed: AbstractHttpConfigurer[],
    corsSources: CorsConfigurationSource[],
  ): Promise<HttpSecurity> {
    const local = await this.authentication.newBuilder();
    local.parentAuthenticationManager(await this.authentication.getAuthenticationManager());
    local.startSteps?.record('Give this chain a manager builder of its own, whose parent is the global manager.');
    // Several user services mean several kinds of user. Do not authenticate another chain's users.
    local.keepsUsersApart = () => global.getSharedObject(ChosenAsPrimary) === true;

    const http = new HttpSecurity(local, this.context, this.logger)
      .csrf()
      .exceptionHandling()
      .headers()
      .sessionManagement()
      .securityContext()
      .requestCache()
      .anonymous()
      .with(new DefaultLoginPageConfigurer())
      .logout();
    if (corsSources.length > 0) http.cors();
    for (const configurer of contributed) http.with(configurer);
    local.isStarterAdding = () => contributed.some((configurer) => configurer === http.initializing);
    return http;
  }
}
