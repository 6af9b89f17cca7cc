import type { ComparedNode, Comparison, ExplainedBean } from 'haricot/explain';
import type { Tree } from '../terminal.js';
import type { Wording } from './wording.js';

/** Describes what would change if some beans were left out. */
export function difference(without: readonly string[], changes: Comparison, before: Wording, after: Wording): string {
  const { terminal } = after;
  const markRemoved = (text: string): string => `${terminal.paint('red', '-')} ${text}`;
  const markAdded = (text: string): string => `${terminal.paint('green', '+')} ${text}`;
  const title = `Without ${without.join(' and ')}`;

  const trees = (nodes: readonly ComparedNode[]): Tree[] =>
    nodes.flatMap((node) => {
      const children = trees(node.children ?? []);
      if (node.change === 'removed') return { text: markRemoved(before.node(node)), children };
      if (node.change === 'added') return { text: markAdded(after.node(node)), children };
      return children.length > 0 ? { text: after.node(node), children } : [];
    });
  const reasons = ({ conditions }: ExplainedBean, others: ExplainedBean): string[] =>
    conditions
      .map(({ reason }) => reason)
      .filter((reason) => !others.conditions.some((other) => other.reason === reason));
  const sentences = (lines: string[], mark: (text: string) => string): string[] =>
    lines.flatMap((line) => after.sentence(line, 6).map((part, index) => (index > 0 ? `  ${part}` : mark(part))));

  const decisions = changes.conditions
    .filter(({ before: old, after: now }) => old.included !== now.included)
    .filter(({ after: { name, label } }) => !without.includes(name) && !without.includes(label))
    .flatMap(({ before: old, after: now }) => [
      `${after.bean(now)} would ${now.included ? 'apply' : 'be skipped'}`,
      ...[
        ...sentences(reasons(old, now).slice(-1), markRemoved),
        ...sentences(reasons(now, old).slice(0, 1), markAdded),
      ].map((line) => `  ${line}`),
    ]);
  const beans = [
    ...changes.beans.removed.map((bean) => markRemoved(before.bean(bean))),
    ...changes.beans.added.map((bean) => markAdded(after.bean(bean))),
  ];
  const [failed, fails] = [before, after].map(({ explanation }) => explanation.failure !== undefined);
  return terminal.page(
    terminal.block(title, beans.length > 0 ? beans : ['the app would have the same beans']),
    fails ? after.failure('The app would not start') : failed ? [terminal.paint('green', 'The app would start.')] : [],
    terminal.block('Conditions', decisions),
    ...(fails ? [] : changes.sections).map((section) =>
      terminal.block(section.title, terminal.tree(trees(section.nodes))),
    ),
    terminal.block('Log', [...sentences(changes.log.removed, markRemoved), ...sentences(changes.log.added, markAdded)]),
  );
}
