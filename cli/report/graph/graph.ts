import type { ExplainedBean, ExplanationNode, Section } from 'haricot/explain';
import type { BeanIndex } from '../bean-index.js';

/** `declared` leads from a bean to its configuration, `cause` from one that backed off to the reason. */
export interface Edge {
  from: number;
  to: number;
  kind: 'uses' | 'cause' | 'declared';
}

export interface Graph {
  beans: ExplainedBean[];
  edges: Edge[];
}

export function wholeGraph(beans: BeanIndex): Graph {
  return { beans: beans.all, edges: beans.all.flatMap((bean) => edgesFrom(bean, beans)) };
}

/** The app's beans and those that failed, their direct neighbours, what backed off, and the beans that the starters' sections name. */
export function overviewGraph(beans: BeanIndex, sections: Section[]): Graph {
  const whole = wholeGraph(beans);
  const isOwn = (id: number): boolean => beans.get(id)?.origin === 'app';
  const hasFailed = (id: number): boolean => beans.kindOf(beans.get(id)!) === 'failed';
  const isLeftOut = (id: number): boolean => !beans.get(id)?.included;
  // A configuration is shown only if it was skipped, and its beans with it.
  const edges = whole.edges.filter(({ kind, to }) => kind !== 'declared' || isLeftOut(to));

  const shown = new Set(sections.flatMap(({ nodes }) => nodes.flatMap(beansNamedIn)));
  for (const bean of beans.all) {
    const isPlainConfiguration = bean.included && beans.declaredBy(bean).length > 0;
    if (isOwn(bean.id) ? !isPlainConfiguration : beans.kindOf(bean) === 'backed-off') shown.add(bean.id);
    if (hasFailed(bean.id)) shown.add(bean.id);
  }
  for (const { from, to, kind } of edges) {
    if (kind === 'cause' || [from, to].some((id) => isOwn(id) || hasFailed(id))) shown.add(from).add(to);
  }
  return {
    beans: beans.all.filter(({ id }) => shown.has(id)),
    edges: edges.filter(({ from, to }) => shown.has(from) && shown.has(to)),
  };
}

/** Splits a graph into its connected components. */
export function componentsOf({ beans, edges }: Graph): Graph[] {
  const neighbours = new Map(beans.map(({ id }) => [id, [] as number[]]));
  for (const { from, to } of edges) {
    neighbours.get(from)?.push(to);
    neighbours.get(to)?.push(from);
  }
  const components: Graph[] = [];
  for (const start of neighbours.keys()) {
    const members = new Set([start]);
    for (const id of members) {
      neighbours.get(id)?.forEach((neighbour) => members.add(neighbour));
      neighbours.delete(id);
    }
    components.push({
      beans: beans.filter(({ id }) => members.has(id)),
      edges: edges.filter(({ from }) => members.has(from)),
    });
  }
  return components;
}

function edgesFrom(bean: ExplainedBean, beans: BeanIndex): Edge[] {
  const edges = (kind: Edge['kind'], targets: ExplainedBean[]): Edge[] =>
    targets.filter(({ id }) => id !== bean.id).map(({ id }) => ({ from: bean.id, to: id, kind }));
  return [
    ...edges('declared', beans.getAll([bean.declaredIn ?? bean.skipped?.with])),
    ...edges('uses', beans.dependenciesOf(bean)),
    ...edges('cause', beans.causesOf(bean)),
  ];
}

function beansNamedIn({ bean, children = [] }: ExplanationNode): number[] {
  return [...(bean === undefined ? [] : [bean]), ...children.flatMap(beansNamedIn)];
}
