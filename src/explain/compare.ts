import type { ExplanationNode, Section } from '../context/section-contributor.js';
import type { ExplainedBean, Explanation } from './explanation.js';

/** A node of either explanation. The `bean` of a removed one is an id of `before`, and any other's of `after`. */
export interface ComparedNode extends ExplanationNode {
  change?: 'added' | 'removed';
  children?: ComparedNode[];
}

/** What differs between two explanations. It is plain JSON. */
export interface Comparison {
  /** `added` are beans of `after`, and `removed` of `before`. */
  beans: { added: ExplainedBean[]; removed: ExplainedBean[] };
  /** The declarations that both have, and whose own conditions had different outcomes. */
  conditions: { before: ExplainedBean; after: ExplainedBean }[];
  /** Every section, with the nodes of both. */
  sections: { id: string; title: string; changed: boolean; nodes: ComparedNode[] }[];
  log: { added: string[]; removed: string[] };
}

/** Says what changed from one start of an app to another. Beans are told apart by their labels. */
export function compare(before: Explanation, after: Explanation): Comparison {
  const beans = pair(before.beans, after.beans, ({ label }) => label);
  const outcomes = ({ conditions }: ExplainedBean): string => JSON.stringify(conditions);
  const log = pair(before.log, after.log, (line) => line);

  const compareNodes = (old: ExplanationNode[] = [], now: ExplanationNode[] = []): ComparedNode[] =>
    pair(old, now, (node, side) => {
      const bean = node.bean === undefined ? undefined : [before, after][side]!.beans[node.bean];
      return JSON.stringify([node.label, node.note, bean?.label]);
    }).map(([a, b]) => ({
      ...(b ?? a!),
      change: !a ? 'added' : !b ? 'removed' : undefined,
      children: (a?.children ?? b?.children) && compareNodes(a?.children, b?.children),
    }));

  return {
    beans: {
      added: beans.flatMap(([a, b]) => (b?.included && !a?.included ? b : [])),
      removed: beans.flatMap(([a, b]) => (a?.included && !b?.included ? a : [])),
    },
    conditions: beans.flatMap(([a, b]) => (a && b && outcomes(a) !== outcomes(b) ? { before: a, after: b } : [])),
    sections: pair<Section>(before.sections, after.sections, ({ id }) => id).map(([a, b]) => {
      const nodes = compareNodes(a?.nodes, b?.nodes);
      const { id, title } = b ?? a!;
      return { id, title, changed: nodes.some(hasChanged), nodes };
    }),
    log: {
      added: log.flatMap(([a, b]) => (a === undefined ? b! : [])),
      removed: log.flatMap(([a, b]) => (b === undefined ? a! : [])),
    },
  };
}

function hasChanged({ change, children = [] }: ComparedNode): boolean {
  return change !== undefined || children.some(hasChanged);
}

/** Pairs the items with equal keys, in the order of `now`. An item that is gone stays behind the one that it followed. */
function pair<T>(old: readonly T[], now: readonly T[], keyOf: (item: T, side: 0 | 1) => string): [T?, T?][] {
  const pairs = now.map((item): [T?, T?] => [undefined, item]);
  const unpaired = new Map<string, [T?, T?][]>();
  for (const each of pairs) {
    const key = keyOf(each[1]!, 1);
    unpaired.set(key, [...(unpaired.get(key) ?? []), each]);
  }
  let place = 0;
  for (const item of old) {
    const partner = unpaired.get(keyOf(item, 0))?.shift();
    if (partner) {
      partner[0] = item;
      place = pairs.indexOf(partner) + 1;
    } else pairs.splice(place++, 0, [item, undefined]);
  }
  return pairs;
}
