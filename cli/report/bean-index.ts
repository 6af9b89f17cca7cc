import type { ExplainedBean } from 'haricot/explain';

/** How the page tells beans apart. Each is also a class in the style sheet. */
export type BeanKind = 'own' | 'provided' | 'backed-off' | 'skipped';

export const KIND_NAMES: Record<BeanKind, string> = {
  own: 'Yours',
  provided: 'Provided',
  'backed-off': 'Backed off',
  skipped: 'Skipped',
};

/** The beans of an explanation, with their references followed in both directions. */
export class BeanIndex {
  private readonly byId: Map<number, ExplainedBean>;

  constructor(readonly all: ExplainedBean[]) {
    this.byId = new Map(all.map((bean) => [bean.id, bean]));
  }

  get(id: number | undefined): ExplainedBean | undefined {
    return id === undefined ? undefined : this.byId.get(id);
  }

  getAll(ids: (number | undefined)[] = []): ExplainedBean[] {
    return [...new Set(ids)].flatMap((id) => this.get(id) ?? []);
  }

  kindOf(bean: ExplainedBean): BeanKind {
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
