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
import { ObjectPostProcessor } from '../config/builders/object-post-processor.js';
import { AuthenticationManagerDelegator } from '../core/authentication/authentication-manager-delegator.js';
import { AuthenticationManager } from '../core/authentication/authentication-manager.js';
import { AuthenticationEventPublisher } from '../core/events/authentication-event-publisher.js';
import { DefaultAuthenticationEventPublisher } from '../core/events/default-authentication-event-publisher.js';
import { watchChecksOf } from '../crypto/password-check.js';
import { PasswordEncoderFactories } from '../crypto/password-encoder-factories.js';
import { PasswordEncoder } from '../crypto/password-encoder.js';
import { EnableGlobalAuthenticationAutowiredConfigurer } from './enable-global-authentication-autowired-configurer.js';
import { InitializeAuthenticationProviderBeanManagerConfigurer } from './initialize-authentication-provider-bean-manager-configurer.js';
import { InitializeUserDetailsBeanManagerConfigurer } from './initialize-user-details-bean-manager-configurer.js';
import { ObjectPostProcessorConfiguration } from './object-post-processor-configuration.js';

const DEFAULT_ORDER = 100;
/** Spring's order for the configurers that look for beans, so that the app's own come before them. */
const NEARLY_LAST = 2 ** 31 - 5001;

/** Builds the global `AuthenticationManager`, which is the parent of every chain's own. */
@Configuration({ inject: [ApplicationContext, loggerFor('security')] })
@Import(ObjectPostProcessorConfiguration)
export class AuthenticationConfiguration {
  #building: Promise<AuthenticationManager> | undefined;
  #built: AuthenticationManager | undefined;

  /** @internal */
  constructor(
    private readonly context: ApplicationContext,
    private readonly logger: Logger,
  ) {}

  /** @internal */
  @Bean(AuthenticationManagerBuilder)
  authenticationManagerBuilder(): Promise<AuthenticationManagerBuilder> {
    return this.newBuilder();
  }

  /** @internal */
  @Bean(GlobalAuthenticationConfigurerAdapter)
  @Order(DEFAULT_ORDER)
  enableGlobalAuthenticationAutowiredConfigurer(): GlobalAuthenticationConfigurerAdapter {
    return new EnableGlobalAuthenticationAutowiredConfigurer(this.context);
  }

  /** @internal */
  @Bean(GlobalAuthenticationConfigurerAdapter)
  @Order(NEARLY_LAST - 100)
  initializeAuthenticationProviderBeanManagerConfigurer(): GlobalAuthenticationConfigurerAdapter {
    return new InitializeAuthenticationProviderBeanManagerConfigurer(this.context, this.logger);
  }

  /** @internal */
  @Bean(GlobalAuthenticationConfigurerAdapter)
  @Order(NEARLY_LAST)
  initializeUserDetailsBeanManagerConfigurer(): GlobalAuthenticationConfigurerAdapter {
    return new InitializeUserDetailsBeanManagerConfigurer(this.context, this.logger);
  }

  /** @internal Lets a login notice an un-awaited check by the app's encoders too. */
  async afterSingletonsInstantiated(): Promise<void> {
    for (const encoder of await this.context.getBeanProvider(PasswordEncoder).getAll()) watchChecksOf(encoder);
  }

  /** Builds the manager, once. A bean that asks while it is being built gets a stand-in, and so does not wait for itself. */
  async getAuthenticationManager(): Promise<AuthenticationManager> {
    if (this.#building) return this.#built ?? new AuthenticationManagerDelegator(() => this.#building);
    // The build starts a tick later, so that `#building` is set before any bean can ask again.
    this.#building = Promise.resolve().then(() => this.#build());
    return (this.#built = await this.#building);
  }

  /** @internal An empty builder, with the app's event publisher and, when it needs one, the app's encoder. */
  async newBuilder(): Promise<AuthenticationManagerBuilder> {
    const { context, logger } = this;
    const passwordEncoder = async (): Promise<PasswordEncoder> =>
      (await context.getBeanProvider(PasswordEncoder).getIfAvailable()) ??
      PasswordEncoderFactories.createDelegatingPasswordEncoder();
    const publisher = await context.getBeanProvider(AuthenticationEventPublisher).getIfAvailable();
    return new AuthenticationManagerBuilder(await context.resolveBean(ObjectPostProcessor), {
      passwordEncoder,
      logger,
    }).authenticationEventPublisher(
      publisher ?? new DefaultAuthenticationEventPublisher(context.getBean(ApplicationEventPublisher)),
    );
  }

  async #build(): Promise<AuthenticationManager> {
    const auth = await this.context.resolveBean(AuthenticationManagerBuilder);
    const adapters = this.context.getBeanProvider(GlobalAuthenticationConfigurerAdapter);
    const orders = adapters.definitions.map(({ order }) => order ?? DEFAULT_ORDER);
    const ordered = (await adapters.getAll()).map((adapter, index) => ({ adapter, order: orders[index]! }));
    for (const { adapter } of ordered.sort((a, b) => a.order - b.order)) auth.apply(adapter);

    // With nothing configured, an AuthenticationManager bean is used. It may be the one asking, so it is looked up later.
    const managerBean = this.context.getBeanProvider(AuthenticationManager);
    return (await auth.build()) ?? new AuthenticationManagerDelegator(() => managerBean.getIfAvailable());
  }
}
