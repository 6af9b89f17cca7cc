import type { BeanDefinition } from '../definitions/bean-definition.js';

type Edges = Map<BeanDefinition, Set<BeanDefinition>>;

/** Which bean uses which, as recorded at run time. It gives the order of closing. */
export class DependencyGraph {
  private readonly uses: Edges = new Map();
  private readonly lateUses: Edges = new Map();

  /** A use while the consumer is being created. */
  addUse(consumer: BeanDefinition, used: BeanDefinition): void {
    addEdge(this.uses, consumer, used);
  }

  /** A use through a provider or a lazy proxy. If it closes a cycle, it gives way to the other uses. */
  addLateUse(consumer: BeanDefinition, used: BeanDefinition): void {
    addEdge(this.lateUses, consumer, used);
  }

  usesOf(consumer: BeanDefinition): BeanDefinition[] {
    return [...(this.uses.get(consumer) ?? []), ...(this.lateUses.get(consumer) ?? [])];
  }

  /** The order of creation is not enough: a provider may create a bean long after the one that uses it. */
  dependenciesFirst(beans: Iterable<BeanDefinition>): Set<BeanDefinition> {
    for (const [consumer, uses] of this.lateUses) {
      for (const used of uses) if (!this.postOrder([used]).has(consumer)) this.addUse(consumer, used);
    }
    return this.postOrder(beans);
  }

  /** These beans and all that they use, each after what it uses. */
  private postOrder(beans: Iterable<BeanDefinition>): Set<BeanDefinition> {
    const sorted = new Set<BeanDefinition>();
    const entered = new Set<BeanDefinition>();
    const stack = [...beans].reverse();
    while (stack.length > 0) {
      const bean = stack.at(-1)!;
      if (entered.has(bean)) {
        sorted.add(stack.pop()!);
      } else {
        entered.add(bean);
        for (const used of [...(this.uses.get(bean) ?? [])].reverse()) if (!entered.has(used)) stack.push(used);
      }
    }
    return sorted;
  }
}

function addEdge(edges: Edges, from: BeanDefinition, to: BeanDefinition): void {
  edges.set(from, (edges.get(from) ?? new Set<BeanDefinition>()).add(to));
}
