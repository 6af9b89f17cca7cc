import { HaricotError } from 'haricot';
import type { ExplainedBean, Explanation, ExplanationNode } from 'haricot/explain';
import type { Tree } from '../terminal.js';
import type { Wording } from './wording.js';

/** What an explanation holds about one type, bean or configuration. */
export interface Focus extends Pick<Explanation, 'failure'> {
  subject: string;
  /** The bean that is injected for the type: the only one, or else the primary one. */
  chosen?: number;
  matches: (ExplainedBean & { usedBy: number[]; displaced: number[] })[];
  /** Every other bean whose id is mentioned by a match. */
  related: ExplainedBean[];
}

export function focusOn(subject: string, { beans, failure }: Explanation): Focus {
  const ofType = beans.filter(({ types }) => types.includes(subject));
  const found = ofType.length > 0 ? ofType : beans.filter(({ name, label }) => name === subject || label === subject);
  if (found.length === 0 && !failure) throw unknownSubject(subject, beans);

  const idsWhere = (test: (other: ExplainedBean) => boolean): number[] => beans.filter(test).map(({ id }) => id);
  const matches = found.map((bean) => ({
    ...bean,
    usedBy: idsWhere(({ uses, declaredIn }) => uses.includes(bean.id) && declaredIn !== bean.id),
    displaced: idsWhere(({ skipped }) => skipped?.with === undefined && !!skipped?.because.includes(bean.id)),
  }));
  const mentioned = new Set(
    matches.flatMap(({ uses, usedBy, displaced, skipped, declaredIn }) =>
      [uses, usedBy, displaced, skipped?.because, skipped?.with, declaredIn].flat(),
    ),
  );
  const related = beans.filter(
    (bean) => !found.includes(bean) && (mentioned.has(bean.id) || found.some(({ id }) => id === bean.declaredIn)),
  );
  const included = found.filter((bean) => bean.included);
  const best = included.length > 1 ? included.filter(({ primary }) => primary) : included;
  return { subject, chosen: best.length === 1 ? best[0]!.id : undefined, matches, related, failure };
}

/** Describes which bean was chosen, which were skipped and why, and what uses them. */
export function focusText(focus: Focus, wording: Wording): string {
  const { terminal } = wording;
  const ranked = focus.matches.toSorted((a, b) => rank(a, focus) - rank(b, focus));
  return terminal.page(
    wording.failure(),
    [`${terminal.paint('bold', `${focus.subject}:`)} ${verdict(focus, wording)}`],
    ...ranked.map((bean) =>
      terminal.tree([
        { text: `${statusLabel(bean, focus, wording)} ${wording.bean(bean, true)}`, children: facts(bean, wording) },
      ]),
    ),
  );
}

function rank({ id, included }: ExplainedBean, { chosen }: Focus): number {
  return id === chosen ? 0 : included ? 1 : 2;
}

function verdict({ subject, chosen, matches }: Focus, wording: Wording): string {
  const [only] = matches;
  if (matches.length === 1 && [only!.name, only!.label].includes(subject)) {
    return only!.included ? 'it is part of the app' : 'it was skipped';
  }
  const count = matches.filter(({ included }) => included).length;
  if (count === 0) return matches.length > 0 ? 'there is no such bean, as each was skipped' : 'nothing declares one';
  if (chosen === undefined) return `there are ${count} beans and no single @Primary one, so none wins`;
  const winner = wording.bean(wording.explanation.beans[chosen]!, false);
  return count === 1 ? `${winner} is the only one` : `${winner} wins among ${count}, as it is @Primary`;
}

function statusLabel({ id, included }: ExplainedBean, { chosen }: Focus, { terminal }: Wording): string {
  if (id === chosen) return terminal.paint('green', 'Chosen');
  return included ? 'Present' : terminal.paint('yellow', 'Skipped');
}

function facts(bean: Focus['matches'][number], wording: Wording): Tree[] {
  const { terminal, explanation } = wording;
  const { beans, sections } = explanation;
  const list = (title: string, lines: string[]): Tree[] =>
    lines.length <= 1
      ? lines.map((line) => ({ text: `${title} ${line}` }))
      : [{ text: title, children: lines.map((text) => ({ text })) }];
  const named = (ids: number[]): string[] => ids.map((id) => wording.bean(beans[id]!));
  const outcomes = ({ conditions }: ExplainedBean): string[] =>
    conditions.flatMap(({ match, reason }) => {
      const result = match ? terminal.paint('green', 'passed') : terminal.paint('yellow', 'failed');
      return reason.split('; ').map((part) => `${result}: ${terminal.plain(part)}`);
    });

  const skippedWith = bean.skipped?.with === undefined ? undefined : beans[bean.skipped.with];
  const declared = beans.filter(({ declaredIn }) => declaredIn === bean.id);
  return [
    ...list('with', skippedWith ? [wording.bean(skippedWith)] : []),
    ...list('because of', named(bean.skipped?.because ?? [])),
    ...list('conditions', outcomes(skippedWith ?? bean)),
    ...list('switches off', named(bean.displaced)),
    ...list(
      'declares',
      declared.map(
        (each) => terminal.plain(each.name) + (each.included ? '' : `, skipped: ${wording.whySkipped(each).join(' ')}`),
      ),
    ),
    ...list('uses', named(bean.uses.filter((id) => id !== bean.declaredIn))),
    ...list('used by', named(bean.usedBy)),
    ...list(
      'serves in',
      sections.flatMap(({ title, nodes }) => pathsTo(bean.id, nodes, title)).map((path) => terminal.plain(path)),
    ),
  ];
}

function pathsTo(id: number, nodes: readonly ExplanationNode[], above: string): string[] {
  return nodes.flatMap(({ label, note, bean, children = [] }) =>
    bean === id ? above : pathsTo(id, children, `${above} > ${label}${note ? ` (${note})` : ''}`),
  );
}

function unknownSubject(subject: string, beans: readonly ExplainedBean[]): HaricotError {
  const names = new Set(beans.flatMap(({ name, types }) => [...types, name]));
  const start = subject.toLowerCase().slice(0, Math.max(4, subject.length / 2));
  const near = [...names].filter((name) => name.toLowerCase().includes(start)).slice(0, 6);
  return new HaricotError('UNKNOWN_BEAN', `nothing in the app is declared as, or named, ${JSON.stringify(subject)}`, {
    details: near.map((name) => ['Similar', name]),
    action: 'Give a type (UserDetailsService), the name of a bean (users), or the class of a configuration.',
  });
}
