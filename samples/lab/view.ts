import type { ExplainedBean, Explanation, ExplanationNode } from 'haricot/explain';
import type { Experiment } from './experiment.js';
import { markChanges, type Row } from './mark-changes.js';
import { SWITCHES } from './switches.js';

/** The defaults that the switches are about. Any other shows only while it differs from the last start. */
const WATCHED = ['UserDetailsServiceAutoConfiguration', 'SecurityAutoConfiguration.defaultSecurityFilterChain'];

/** What the page shows of an experiment, with what differs from the one before marked. */
export function viewOf(now: Experiment, before: Experiment = now) {
  const changes = (rowsOf: (experiment: Experiment) => Row[]): Row[] => markChanges(rowsOf(before), rowsOf(now));
  // An app that failed has no managers and no filters, and to mark them all would hide what did change.
  const section = (id: string): Row[] =>
    now.context ? markChanges(sectionRows(before.context ? before : now, id), sectionRows(now, id)) : [];
  return {
    id: now.id,
    failure: now.explanation.failure,
    files: (['app.ts', 'application.yml'] as const).flatMap((name) => {
      const rows = changes(({ program }) => linesOf(program[name])).filter(({ change }) => change !== 'removed');
      return rows.length > 0 ? [{ name, rows }] : [];
    }),
    panels: {
      conditions: changes(({ explanation }) => conditionRows(explanation)).filter(
        ({ text, change }) => change ?? WATCHED.includes(text),
      ),
      managers: section('authentication'),
      filters: section('chains'),
      log: changes(({ log }) => log.map(({ level, message }) => ({ tag: level, text: message }))),
    },
    accounts: accountsOf(now),
  };
}

function linesOf(file: string | undefined): Row[] {
  return (
    file
      ?.trimEnd()
      .split('\n')
      .map((text) => ({ text })) ?? []
  );
}

function conditionRows({ beans }: Explanation): Row[] {
  const place = ({ label, location }: ExplainedBean): string =>
    location ? `${label} (${location.file}:${location.line})` : label;
  return beans
    .filter(({ conditions, skipped }) => conditions.length > 0 && skipped?.with === undefined)
    .map(({ label, skipped }) => {
      if (!skipped) return { tag: 'applied', text: label, note: 'No bean of yours replaces it.' };
      const causes = beans.filter(({ id }) => skipped.because.includes(id)).map(place);
      return {
        tag: 'backed off',
        text: label,
        note: causes.length > 0 ? `Because of ${causes.join(', ')}` : skipped.reason,
      };
    });
}

function sectionRows({ explanation }: Experiment, id: string): Row[] {
  const rowsOf = (nodes: readonly ExplanationNode[] = [], depth = 0): Row[] =>
    nodes.flatMap(({ label, note, bean, children }) => [
      { text: label, bean: explanation.beans.find(({ id }) => id === bean)?.label, note, depth },
      ...rowsOf(children, depth + 1),
    ]);
  return rowsOf(explanation.sections.find((section) => section.id === id)?.nodes);
}

/** The users named by the program or its log. They are not all able to log in. */
function accountsOf({ ticked, log }: Experiment): { username: string; password: string }[] {
  const generated = log.flatMap(({ message }) => /generated security password: (\S+)/.exec(message)?.[1] ?? []);
  return [
    ...generated.map((password) => ({ username: 'user', password })),
    ...SWITCHES.flatMap(({ id, account }) => (account && ticked.has(id) ? [account] : [])),
  ];
}
