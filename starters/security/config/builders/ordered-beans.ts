import type { ObjectProvider } from 'haricot';

/** A bean with the label and the `@Order` of its declaration. */
export interface OrderedBean<T> {
  readonly name: string;
  readonly order: number;
  readonly bean: T;
}

/** Every bean of a provider, lowest order first. A bean with no `@Order` has `defaultOrder`. */
export async function orderedBeans<T>(provider: ObjectProvider<T>, defaultOrder: number): Promise<OrderedBean<T>[]> {
  const beans = await provider.getAll();
  return provider.definitions
    .map((each, index) => ({ name: each.label, order: provider.orderOf(each) ?? defaultOrder, bean: beans[index]! }))
    .sort(byOrder);
}

export function byOrder(a: { order: number }, b: { order: number }): number {
  return a.order - b.order;
}
