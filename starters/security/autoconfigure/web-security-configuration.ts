import {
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
import { ObjectPostProcessor } from '../config/builders/object-post-processor.js';
import { WebSecurity, WebSecurityCustomizer } from '../config/web/web-security.js';
import { FilterChainProxy } from '../web/chain/filter-chain-proxy.js';
import { SecurityFilterChain } from '../web/chain/security-filter-chain.js';
import { HttpFirewall } from '../web/firewall/http-firewall.js';
import { AdapterChains } from './adapter-chains.js';
import { FailOnWarning } from './fail-on-warning.js';
import { SecurityFilterConfiguration } from './security-filter-configuration.js';
import { SecurityProperties } from './security-properties.js';
import { StartupChecks } from './startup-checks.js';

/** Puts the app's chains and those of its adapters, by `@Order`, behind one firewall. */
@Configuration({ inject: [ObjectPostProcessor, loggerFor('security')] })
@Import(SecurityFilterConfiguration, AdapterChains, SecurityProperties, StartupChecks, FailOnWarning)
export class WebSecurityConfiguration {
  constructor(
    private readonly objectPostProcessor: ObjectPostProcessor,
    private readonly logger: Logger,
  ) {}

  @Bean(FilterChainProxy, {
    inject: [providerOf(SecurityFilterChain), AdapterChains, listOf(WebSecurityCustomizer), optional(HttpFirewall)],
  })
  async springSecurityFilterChain(
    chains: ObjectProvider<SecurityFilterChain>,
    adapters: AdapterChains,
    customizers: WebSecurityCustomizer[],
    firewall: HttpFirewall | undefined,
  ): Promise<FilterChainProxy> {
    const web = new WebSecurity(this.objectPostProcessor, this.logger);
    if (firewall) web.httpFirewall(firewall);
    const declared = (await chains.getAll()).map((chain, index) => {
      const { label, order = Number.MAX_VALUE } = chains.definitions[index]!;
      return { name: label, order, chain };
    });
    const ordered = [...declared, ...(await adapters.build(web))].sort((a, b) => a.order - b.order);
    for (const { name, chain } of ordered) web.addChain(name, chain);
    for (const customize of customizers) await customize(web);
    return web.build();
  }
}
