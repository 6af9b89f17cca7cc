import { Component, HaricotError, providerOf, type BeanDefinition, type ObjectProvider } from 'haricot';
import { AuthenticationManagerBuilder } from '../config/authentication/authentication-manager-builder.js';
import { HttpSecurity } from '../config/http/http-security.js';
import type { NamedChain } from '../config/web/chain-checks.js';
import { WebSecurityConfigurerAdapter } from '../config/web/web-security-configurer-adapter.js';
import type { WebSecurity } from '../config/web/web-security.js';
import { AuthenticationConfiguration } from './authentication-configuration.js';

const DEFAULT_ORDER = 100;

interface OrderedChain extends NamedChain {
  readonly order: number;
}

/** Builds a chain from each `WebSecurityConfigurerAdapter`. */
@Component({
  inject: [
    providerOf(WebSecurityConfigurerAdapter),
    providerOf(HttpSecurity),
    providerOf(AuthenticationManagerBuilder),
    AuthenticationConfiguration,
  ],
})
export class AdapterChains {
  constructor(
    private readonly adapters: ObjectProvider<WebSecurityConfigurerAdapter>,
    private readonly http: ObjectProvider<HttpSecurity>,
    private readonly global: ObjectProvider<AuthenticationManagerBuilder>,
    private readonly authentication: AuthenticationConfiguration,
  ) {}

  async build(web: WebSecurity): Promise<OrderedChain[]> {
    const { definitions } = this.adapters;
    assertOrdersDiffer(definitions);
    const chains: OrderedChain[] = [];
    for (const [index, adapter] of (await this.adapters.getAll()).entries()) {
      const chain = await WebSecurityConfigurerAdapter.buildChain(adapter, {
        web,
        http: await this.http.getObject(),
        local: await this.authentication.newBuilder(),
        global: await this.global.getObject(),
        globalManager: await this.authentication.getAuthenticationManager(),
      });
      const { label, order = DEFAULT_ORDER } = definitions[index]!;
      chains.push({ name: label, order, chain });
    }
    return chains;
  }
}

function assertOrdersDiffer(definitions: readonly BeanDefinition[]): void {
  const labels = new Map<number, string>();
  for (const { label, order = DEFAULT_ORDER } of definitions) {
    if (labels.has(order)) {
      throw new HaricotError('SAME_ADAPTER_ORDER', `${labels.get(order)} and ${label} both have the order ${order}`, {
        action: `Give each adapter its own @Order, the lowest to the narrowest chain. The default is ${DEFAULT_ORDER}.`,
      });
    }
    labels.set(order, label);
  }
}
