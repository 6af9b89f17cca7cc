import { token, type ApplicationContext, type BeanType, type Logger } from 'haricot';
import type { AuthenticationManagerBuilder } from '../config/authentication/authentication-manager-builder.js';
import { asPasswordService } from '../config/authentication/dao-authentication-configurer.js';
import { GlobalAuthenticationConfigurerAdapter } from '../config/authentication/global-authentication-configurer-adapter.js';
import {
  CompromisedPasswordChecker,
  DaoAuthenticationProvider,
} from '../core/authentication/dao-authentication-provider.js';
import { UserDetailsPasswordService, UserDetailsService } from '../core/users/user-details-service.js';

/** Shared on the global builder when its users are the `@Primary` one of several services. */
export const ChosenAsPrimary = token<true>('ChosenAsPrimary');

/** Why one `UserDetailsService` bean is enough: this puts a provider in front of it, in the global manager. */
export class InitializeUserDetailsBeanManagerConfigurer extends GlobalAuthenticationConfigurerAdapter {
  constructor(
    private readonly context: ApplicationContext,
    private readonly logger: Logger,
  ) {
    super();
  }

  /** A configurer that is applied now goes to the end of the list, and so acts last. */
  override init(auth: AuthenticationManagerBuilder): void {
    auth.apply({ configure: () => this.useUserDetailsServiceBean(auth) });
  }

  private async useUserDetailsServiceBean(auth: AuthenticationManagerBuilder): Promise<void> {
    const services = this.context.getBeanProvider(UserDetailsService);
    const { definitions } = services;
    const names = definitions.map(({ name }) => name).join(', ');
    if (definitions.length === 0)
      return auth.startSteps?.record('There is no UserDetailsService bean, so it adds nothing.');
    if (auth.isConfigured) {
      auth.startSteps?.record(`The builder is configured already, so no UserDetailsService bean is used (${names}).`);
      return this.logger.warn(
        `The global AuthenticationManager has providers already, so the UserDetailsService beans will not be used (${names}). ` +
          'Remove those providers, or put a DaoAuthenticationProvider for these users beside them.',
      );
    }
    const users = await services.getIfUnique();
    if (!users) {
      auth.startSteps?.record(`No single UserDetailsService bean is @Primary (${names}), so it uses none.`);
      return this.logger.warn(
        `Found ${definitions.length} UserDetailsService beans (${names}), so the global AuthenticationManager uses none ` +
          'of them. Mark one @Primary, or pass each to the http.userDetailsService() of its chain.',
      );
    }

    const isAlone = definitions.length === 1;
    const { name, label } = definitions.find(({ primary }) => primary) ?? definitions[0]!;
    auth.startSteps?.record(`Use the ${isAlone ? 'only' : '@Primary'} UserDetailsService bean, ${label}.`);
    const provider = new DaoAuthenticationProvider(users, {
      passwordEncoder: await auth.defaults.passwordEncoder(),
      // Among several user services, the one bean that stores passwords may well belong to another.
      userDetailsPasswordService:
        (isAlone ? await this.bean(UserDetailsPasswordService) : undefined) ?? asPasswordService(users),
      compromisedPasswordChecker: await this.bean(CompromisedPasswordChecker),
      logger: this.logger,
    });
    auth.authenticationProvider(provider);
    auth.defaultUserDetailsService = users;
    if (!isAlone) auth.setSharedObject(ChosenAsPrimary, true);
    this.logger.info(`Global AuthenticationManager configured with UserDetailsService bean with name ${name}`);
  }

  private bean<T>(type: BeanType<T>): Promise<T | undefined> {
    return this.context.getBeanProvider(type).getIfAvailable();
  }
}
