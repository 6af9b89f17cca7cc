import type { ExplanationNode, Section, SectionContributor } from 'haricot';
import { AuthenticationManagerDelegator } from '../core/authentication/authentication-manager-delegator.js';
import { AuthenticationManager } from '../core/authentication/authentication-manager.js';
import { ProviderManager } from '../core/authentication/provider-manager.js';
import type { DescribedPart } from '../core/self-description.js';
import { nameOf, type Filter } from '../web/chain/filter.js';
import type { SecurityFilterChain } from '../web/chain/security-filter-chain.js';
import { descriptionOf } from './description-of.js';

type BeanOf = Parameters<SectionContributor>[1];

/** What `haricot explain` says of security. All it knows of a filter or a provider is what `describe()` returns. */
export async function describeSecurity(
  chains: readonly SecurityFilterChain[],
  globalManager: AuthenticationManager | undefined,
  beanOf: BeanOf,
): Promise<Section[]> {
  const tree = new ObjectTree(await resolveDelegate(globalManager), beanOf);
  const managers = [tree.manager(globalManager, 'the global manager')];
  for (const chain of chains) {
    const place = `the chain for ${chain.description}`;
    const manager = chain.getSharedObject(AuthenticationManager);
    if (manager) managers.push(tree.manager(manager, `of ${place}`));
    for (const part of chain.filters.flatMap((filter) => descriptionOf(filter).parts ?? [])) {
      if (isManager(part) && part.object !== manager) managers.push(tree.part(part, `${part.role} in ${place}`));
    }
  }
  return [
    { id: 'authentication', title: 'Authentication', nodes: await Promise.all(managers) },
    { id: 'chains', title: 'Filter chains', nodes: await Promise.all(chains.map((chain) => tree.chain(chain))) },
  ];
}

/** Turns objects into nodes. `above` holds a node's ancestors, so that a cycle ends. */
class ObjectTree {
  constructor(
    private readonly global: AuthenticationManager | undefined,
    private readonly beanOf: BeanOf,
  ) {}

  async chain(chain: SecurityFilterChain): Promise<ExplanationNode> {
    const children = await Promise.all(chain.filters.map((filter) => this.filter(filter)));
    const note = children.length === 0 ? 'ignored: it has no filters' : undefined;
    return { label: chain.description, note, bean: this.beanOf(chain), children };
  }

  async manager(
    given: AuthenticationManager | undefined,
    note: string,
    above: readonly object[] = [],
  ): Promise<ExplanationNode> {
    const manager = await resolveDelegate(given);
    if (!manager) return { label: 'None', note: `${note}, which has no provider` };
    if (!(manager instanceof ProviderManager) || above.includes(manager)) {
      return this.object(manager, 'AuthenticationManager', note, above);
    }

    const path = [...above, manager];
    const children = await Promise.all(
      manager.providers.map((provider) => this.object(provider, 'AuthenticationProvider', undefined, path)),
    );
    if (manager.parent) {
      const isGlobal = (await resolveDelegate(manager.parent)) === this.global;
      children.push(
        isGlobal ? { label: 'the global manager', note: 'parent' } : await this.manager(manager.parent, 'parent', path),
      );
    }
    return { ...this.leaf(manager, 'AuthenticationManager', note), children };
  }

  part({ object, contract }: DescribedPart, note: string, above: readonly object[] = []): Promise<ExplanationNode> {
    if (contract !== 'AuthenticationManager') return this.object(object, contract, note, above);
    return this.manager(object as AuthenticationManager, note, above);
  }

  /** A filter's managers are shown under Authentication. */
  private async filter(filter: Filter): Promise<ExplanationNode> {
    const { parts = [], settings = [] } = descriptionOf(filter);
    const others = parts.filter((part) => !isManager(part));
    const children = await this.children(others, settings, [filter]);
    return { label: nameOf(filter), bean: this.beanOf(filter), ...(children.length > 0 && { children }) };
  }

  private async object(
    object: object,
    contract: string,
    note: string | undefined,
    above: readonly object[],
  ): Promise<ExplanationNode> {
    const { parts = [], settings = [] } = above.includes(object) ? {} : descriptionOf(object);
    const children = await this.children(parts, settings, [...above, object]);
    return { ...this.leaf(object, contract, note), ...(children.length > 0 && { children }) };
  }

  private async children(
    parts: readonly DescribedPart[],
    settings: readonly string[],
    above: readonly object[],
  ): Promise<ExplanationNode[]> {
    const ofParts = await Promise.all(parts.map((part) => this.part(part, part.role, above)));
    return [...ofParts, ...settings.map((label) => ({ label }))];
  }

  /** A plain object or a function has no class to be named after, and goes by its contract. */
  private leaf(object: object, contract: string, note: string | undefined): ExplanationNode {
    const name = typeof object === 'function' ? undefined : (object.constructor as { name: string } | undefined)?.name;
    return { label: name && name !== 'Object' ? name : contract, note, bean: this.beanOf(object) };
  }
}

function isManager({ contract }: DescribedPart): boolean {
  return contract === 'AuthenticationManager' || contract === 'AuthenticationManagerResolver';
}

/** The manager that delegators lead to, if they lead to one. */
async function resolveDelegate(manager: AuthenticationManager | undefined): Promise<AuthenticationManager | undefined> {
  const passed = new Set<AuthenticationManager>();
  while (manager instanceof AuthenticationManagerDelegator) {
    if (passed.has(manager)) return undefined;
    passed.add(manager);
    manager = await manager.findDelegate();
  }
  return manager;
}
