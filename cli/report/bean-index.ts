import type { ExplainedBean } from 'haricot/explain';
import { addressesOf } from './bean-addresses.js';

/** How the page tells beans apart. Each is also a class in the style sheet. */
export type BeanKind = 'own' | 'provided' | 'backed-off' | 'skipped' | 'failed';

export const KIND_NAMES: Record<BeanKind, string> = {
  own: 'Yours',
  provided: 'Provided',
  'backed-off': 'Backed off',
  skipped: 'Skipped',
  failed: 'Failed',
};

/** The beans of an explanation, with their references followed in both directions. */
export class BeanIndex {
  private readonly byId: Map<number, ExplainedBean>;
  private readonly addresses: Map<number, string[]>;
  private readonly beansPerAddress = new Map<string, number>();

  constructor(
    readonly all: ExplainedBean[],
    private readonly failed: readonly number[] = [],
  ) {
    this.addresses = addressesOf(all);
    for (const address of [...this.addresses.values()].flat()) {
      this.beansPerAddress.set(address, (this.beansPerAddress.get(address) ?? 0) + 1);
    }
    this.byId = new Map(all.map((bean) => [bean.id, bean]));
  }

  get(id: number | undefined): ExplainedBean | undefined {
    return id === undefined ? undefined : this.byId.get(id);
  }

  getAll(ids: (number | undefined)[] = []): ExplainedBean[] {
    return [...new Set(ids)].flatMap((id) => this.get(id) ?? []);
  }

  addressesOf({ id }: ExplainedBean): string[] {
    return this.addresses.get(id)!;
  }

  /** A link by the shortest address that no other bean has. */
  hrefOf(bean: ExplainedBean): string {
    return `#bean-${this.addressesOf(bean).find((address) => this.beansPerAddress.get(address) === 1)}`;
  }

  /** The kinds to count and to explain in the legend, with their names. */
  get kinds(): [string, string][] {
    return Object.entries(KIND_NAMES).filter(([kind]) => kind !== 'failed' || this.failed.length > 0);
  }

  kindOf(bean: ExplainedBean): BeanKind {
    if (this.failed.includes(bean.id)) return 'failed';
    if (bean.included) return bean.origin === 'app' ? 'own' : 'provided';
    if (bean.skipped?.because.length) return 'backed-off';
    const configuration = this.get(bean.skipped?.with);
    return configuration ? this.kindOf(configuration) : 'skipped';
  }

  /** The beans that made this one back off. Empty for one that was only skipped along with its configuration. */
  causesOf(bean: ExplainedBean): ExplainedBean[] {
    return bean.skipped?.with === undefined ? this.getAll(bean.skipped?.because) : [];
  }

  displacedBy({ id }: ExplainedBean): ExplainedBean[] {
    return this.all.filter(({ skipped }) => skipped?.with === undefined && skipped?.because.includes(id));
  }

  /** Excludes the bean's own configuration, on which every `@Bean` method depends. */
  dependenciesOf({ uses, declaredIn }: ExplainedBean): ExplainedBean[] {
    return this.getAll(uses.filter((id) => id !== declaredIn));
  }

  usersOf({ id }: ExplainedBean): ExplainedBean[] {
    return this.all.filter((bean) => bean.declaredIn !== id && bean.uses.includes(id));
  }

  declaredBy({ id }: ExplainedBean): ExplainedBean[] {
    return this.all.filter((bean) => bean.declaredIn === id);
  }
}
