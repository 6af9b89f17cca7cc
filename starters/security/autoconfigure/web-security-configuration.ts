import {
  ApplicationContext,
  Bean,
  Configuration,
  Import,
  listOf,
  loggerFor,
  optional,
  providerOf,
  type Logger,
  type ObjectProvider,
} from 'haricot';
import { AuthenticationManagerBuilder } from '../config/authentication/authentication-manager-builder.js';
import { ObjectPostProcessor } from '../config/builders/abstract-configured-security-builder.js';
import { byOrder, orderedBeans } from '../config/builders/ordered-beans.js';
import { HttpSecurity } from '../config/http/http-security.js';
import { adapterChains } from '../config/web/adapter-chains.js';
import { WebSecurityConfigurerAdapter, type AdapterBuilders } from '../config/web/web-security-configurer-adapter.js';
import { WebSecurity, WebSecurityCustomizer } from '../config/web/web-security.js';
import { FilterChainProxy } from '../web/chain/filter-chain-proxy.js';
import { SecurityFilterChain } from '../web/chain/security-filter-chain.js';
import { HttpFirewall } from '../web/firewall/http-firewall.js';
import { FailOnWarning } from '../startup/fail-on-warning.js';
import { AuthenticationConfiguration } from './authentication-configuration.js';
import { SecurityFilterConfiguration } from './security-filter-configuration.js';
import { SecurityProperties } from '../config/security-properties.js';
import { StartupChecks } from '../startup/startup-checks.js';

/** The order of a chain that has no `@Order`. */
const LAST = Number.MAX_VALUE;

/** Puts the app's chains and those of its adapters, by `@Order`, behind one firewall. */
@Configuration({
  inject: [ApplicationContext, AuthenticationConfiguration, ObjectPostProcessor, loggerFor('security')],
})
@Import(SecurityFilterConfiguration, SecurityProperties, StartupChecks, FailOnWarning)
export class WebSecurityConfiguration {
  constructor(
    private readonly context: ApplicationContext,
    private readonly authentication: AuthenticationConfiguration,
    private readonly objectPostProcessor: ObjectPostProcessor,
    private readonly logger: Logger,
  ) {}

  /** The one filter that the web starter mounts before any route. It passes each request to the first matching chain. */
  @Bean(FilterChainProxy, {
    inject: [
      providerOf(SecurityFilterChain),
      providerOf(WebSecurityConfigurerAdapter),
      listOf(WebSecurityCustomizer),
      optional(HttpFirewall),
    ],
  })
  async springSecurityFilterChain(
    chains: ObjectProvider<SecurityFilterChain>,
    adapters: ObjectProvider<WebSecurityConfigurerAdapter>,
    customizers: WebSecurityCustomizer[],
    firewall: HttpFirewall | undefined,
  ): Promise<FilterChainProxy> {
    const web = new WebSecurity(this.objectPostProcessor, this.logger, this.context.steps);
    if (firewall) web.httpFirewall(firewall);
    const declared = await orderedBeans(chains, LAST);
    const ofAdapters = await adapterChains(adapters, () => this.#adapterBuilders(web));
    for (const { name, bean } of [...declared, ...ofAdapters].sort(byOrder)) web.addChain(name, bean);
    for (const customize of customizers) await customize(web);
    return web.build();
  }

  async #adapterBuilders(web: WebSecurity): Promise<AdapterBuilders> {
    return {
      web,
      http: await this.context.resolveBean(HttpSecurity),
      local: await this.authentication.newBuilder("the adapter's AuthenticationManagerBuilder"),
      global: await this.context.resolveBean(AuthenticationManagerBuilder),
      globalManager: await this.authentication.getAuthenticationManager(),
    };
  }
}
