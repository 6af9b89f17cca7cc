import {
  ApplicationContext,
  ApplicationEventPublisher,
  Bean,
  Configuration,
  Import,
  loggerFor,
  Order,
  type Logger,
} from 'haricot';
import { AuthenticationManagerBuilder } from '../config/authentication/authentication-manager-builder.js';
import { GlobalAuthenticationConfigurerAdapter } from '../config/authentication/global-authentication-configurer-adapter.js';
import { ObjectPostProcessor } from '../config/builders/abstract-configured-security-builder.js';
import { BuildSteps } from '../config/builders/build-steps.js';
import { orderedBeans } from '../config/builders/ordered-beans.js';
import { AuthenticationManagerDelegator } from '../core/authentication/authentication-manager-delegator.js';
import { AuthenticationManager } from '../core/authentication/authentication-manager.js';
import {
  AuthenticationEventPublisher,
  DefaultAuthenticationEventPublisher,
} from '../core/events/default-authentication-event-publisher.js';
import { watchChecksOf } from '../crypto/password-check.js';
import { PasswordEncoderFactories } from '../crypto/password-encoder-factories.js';
import { PasswordEncoder } from '../crypto/password-encoder.js';
import { EnableGlobalAuthenticationAutowiredConfigurer } from './enable-global-authentication-autowired-configurer.js';
import { InitializeAuthenticationProviderBeanManagerConfigurer } from './initialize-authentication-provider-bean-manager-configurer.js';
import { InitializeUserDetailsBeanManagerConfigurer } from './initialize-user-details-bean-manager-configurer.js';
import { ObjectPostProcessorConfiguration } from './object-post-processor-configuration.js';

const DEFAULT_ORDER = 100;
/** Spring's orders for the configurers that look for beans, so that the app's own come before them. */
const PROVIDER_BEAN_ORDER = 2_147_478_547;
const USER_SERVICE_BEAN_ORDER = 2_147_478_647;

/** Builds the global `AuthenticationManager`, which is the parent of every chain's own. */
@Configuration({ inject: [ApplicationContext, loggerFor('security')] })
@Import(ObjectPostProcessorConfiguration)
export class AuthenticationConfiguration {
  #isStarted = false;
  #building: Promise<AuthenticationManager> | undefined;
  #built: AuthenticationManager | undefined;

  /** @internal */
  constructor(
    private readonly context: ApplicationContext,
    private readonly logger: Logger,
  ) {}

  /** @internal The builder of the global manager, which an `@Autowired` method of the app may fill. */
  @Bean(AuthenticationManagerBuilder)
  authenticationManagerBuilder(): Promise<AuthenticationManagerBuilder> {
    return this.newBuilder('the global AuthenticationManagerBuilder');
  }

  /** @internal First, lets those `@Autowired` methods run. */
  @Bean(GlobalAuthenticationConfigurerAdapter)
  @Order(DEFAULT_ORDER)
  enableGlobalAuthenticationAutowiredConfigurer(): GlobalAuthenticationConfigurerAdapter {
    return new EnableGlobalAuthenticationAutowiredConfigurer(this.context);
  }

  /** @internal If the builder is still empty, gives it the one `AuthenticationProvider` bean. */
  @Bean(GlobalAuthenticationConfigurerAdapter)
  @Order(PROVIDER_BEAN_ORDER)
  initializeAuthenticationProviderBeanManagerConfigurer(): GlobalAuthenticationConfigurerAdapter {
    return new InitializeAuthenticationProviderBeanManagerConfigurer(this.context, this.logger);
  }

  /** @internal If it is empty even then, gives it a provider for the one `UserDetailsService` bean. */
  @Bean(GlobalAuthenticationConfigurerAdapter)
  @Order(USER_SERVICE_BEAN_ORDER)
  initializeUserDetailsBeanManagerConfigurer(): GlobalAuthenticationConfigurerAdapter {
    return new InitializeUserDetailsBeanManagerConfigurer(this.context, this.logger);
  }

  /** @internal Lets a login notice an un-awaited check by the app's encoders too. */
  async afterSingletonsInstantiated(): Promise<void> {
    for (const encoder of await this.context.getBeanProvider(PasswordEncoder).getAll()) watchChecksOf(encoder);
  }

  /** Builds the manager, once. A bean that asks while it is being built gets a proxy, and so does not wait for itself. */
  async getAuthenticationManager(): Promise<AuthenticationManager> {
    if (this.#isStarted) return this.#built ?? new AuthenticationManagerDelegator(() => this.#building);
    this.#isStarted = true;
    const step = this.context.steps?.begin('security', 'Build the global AuthenticationManager, once for all chains.');
    this.#building = this.#build();
    this.#built = await this.#building;
    step?.end();
    return this.#built;
  }

  /** @internal An empty builder, with the app's event publisher and, when it needs one, the app's encoder. */
  async newBuilder(title = "the chain's AuthenticationManagerBuilder"): Promise<AuthenticationManagerBuilder> {
    const { context, logger } = this;
    const passwordEncoder = async (): Promise<PasswordEncoder> =>
      (await context.getBeanProvider(PasswordEncoder).getIfAvailable()) ??
      PasswordEncoderFactories.createDelegatingPasswordEncoder();
    const publisher = await context.getBeanProvider(AuthenticationEventPublisher).getIfAvailable();
    const builder = new AuthenticationManagerBuilder(await context.resolveBean(ObjectPostProcessor), {
      passwordEncoder,
      logger,
    });
    builder.startSteps = context.steps && new BuildSteps(context.steps, builder, title);
    return builder.authenticationEventPublisher(
      publisher ?? new DefaultAuthenticationEventPublisher(context.getBean(ApplicationEventPublisher)),
    );
  }

  async #build(): Promise<AuthenticationManager> {
    const auth = await this.context.resolveBean(AuthenticationManagerBuilder);
    const adapters = this.context.getBeanProvider(GlobalAuthenticationConfigurerAdapter);
    for (const { bean } of await orderedBeans(adapters, DEFAULT_ORDER)) auth.apply(bean);

    // With nothing configured, an AuthenticationManager bean is used. It may be the one asking, so it is looked up later.
    const managerBean = this.context.getBeanProvider(AuthenticationManager);
    return (await auth.build()) ?? new AuthenticationManagerDelegator(() => managerBean.getIfAvailable());
  }
}
