import { HaricotError, type Condition, type ObjectProvider } from 'haricot';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { orderedBeans, type OrderedBean } from '../builders/ordered-beans.js';
import { WebSecurityConfigurerAdapter, type AdapterBuilders } from './web-security-configurer-adapter.js';

const DEFAULT_ORDER = 100;

/** Builds a chain from each `WebSecurityConfigurerAdapter`, each with builders of its own. */
export async function adapterChains(
  provider: ObjectProvider<WebSecurityConfigurerAdapter>,
  createBuilders: () => Promise<AdapterBuilders>,
): Promise<OrderedBean<SecurityFilterChain>[]> {
  const adapters = await orderedBeans(provider, DEFAULT_ORDER);
  assertOrdersDiffer(adapters);
  const chains: OrderedBean<SecurityFilterChain>[] = [];
  for (const { name, order, bean } of adapters) {
    chains.push({ name, order, bean: await WebSecurityConfigurerAdapter.buildChain(bean, await createBuilders()) });
  }
  return chains;
}

/** Where every adapter has a local manager, the generated password would log nobody in. */
export const notOnlyLocalManagers: Condition = (context) => {
  const beans = context.beansOfType(WebSecurityConfigurerAdapter);
  return beans.length > 0 && beans.every(({ type }) => WebSecurityConfigurerAdapter.hasLocalManager(type as object))
    ? { match: false, reason: 'every WebSecurityConfigurerAdapter overrides configureAuthentication', beans }
    : { match: true, reason: 'no WebSecurityConfigurerAdapter replaces the global manager for all' };
};

function assertOrdersDiffer(adapters: readonly OrderedBean<unknown>[]): void {
  const names = new Map<number, string>();
  for (const { name, order } of adapters) {
    if (names.has(order)) {
      throw new HaricotError('SAME_ADAPTER_ORDER', `${names.get(order)} and ${name} both have the order ${order}`, {
        action: `Give each adapter its own @Order, the lowest to the narrowest chain. The default is ${DEFAULT_ORDER}.`,
      });
    }
    names.set(order, name);
  }
}
