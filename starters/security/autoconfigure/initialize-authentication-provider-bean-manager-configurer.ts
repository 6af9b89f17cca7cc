import type { ApplicationContext, Logger } from 'haricot';
import type { AuthenticationManagerBuilder } from '../config/authentication/authentication-manager-builder.js';
import { GlobalAuthenticationConfigurerAdapter } from '../config/authentication/global-authentication-configurer-adapter.js';
import { AuthenticationProvider } from '../core/authentication/authentication-manager.js';

/** Gives the global manager the app's one `AuthenticationProvider` bean, if nothing else has configured it. */
export class InitializeAuthenticationProviderBeanManagerConfigurer extends GlobalAuthenticationConfigurerAdapter {
  constructor(
    private readonly context: ApplicationContext,
    private readonly logger: Logger,
  ) {
    super();
  }

  /** A configurer that is applied now goes to the end of the list, and so sees what the app's own have done. */
  override init(auth: AuthenticationManagerBuilder): void {
    auth.apply({ configure: () => this.useProviderBean(auth) });
  }

  private async useProviderBean(auth: AuthenticationManagerBuilder): Promise<void> {
    const providers = this.context.getBeanProvider(AuthenticationProvider);
    const names = providers.definitions.map(({ name }) => name);
    if (names.length === 0)
      return auth.startSteps?.record('There is no AuthenticationProvider bean, so it adds nothing.');
    if (auth.isConfigured) return auth.startSteps?.record('The builder is configured already, so it adds nothing.');
    if (names.length > 1) {
      auth.startSteps?.record(`There are several AuthenticationProvider beans (${names.join(', ')}), so it uses none.`);
      this.logger.info(
        `Found ${names.length} AuthenticationProvider beans (${names.join(', ')}), so the global AuthenticationManager ` +
          'uses none of them. To use them, pass each to http.authenticationProvider().',
      );
      return;
    }
    auth.startSteps?.record(`Use the only AuthenticationProvider bean, ${names[0]}.`);
    auth.authenticationProvider(await providers.getObject());
    this.logger.info(`Global AuthenticationManager configured with AuthenticationProvider bean with name ${names[0]}`);
  }
}
