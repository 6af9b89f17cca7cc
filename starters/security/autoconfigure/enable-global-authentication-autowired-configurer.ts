import { token, type ApplicationContext } from 'haricot';
import { GlobalAuthenticationConfigurerAdapter } from '../config/authentication/global-authentication-configurer-adapter.js';

/** What every class with `@EnableGlobalAuthentication` or `@EnableWebSecurity` is a bean of. */
export const GlobalAuthenticationClass = token<unknown>('GlobalAuthenticationClass');

/** Creates the `@EnableGlobalAuthentication` classes first, so that their `@Autowired` methods configure the builder. */
export class EnableGlobalAuthenticationAutowiredConfigurer extends GlobalAuthenticationConfigurerAdapter {
  constructor(private readonly context: ApplicationContext) {
    super();
  }

  override async init(): Promise<void> {
    await this.context.getBeanProvider(GlobalAuthenticationClass).getAll();
  }
}
