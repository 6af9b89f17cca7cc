import type { LoginStep, Trace, TracedChain, TracedDecision } from 'haricot/security/inspect';
import type { Style, Terminal } from '../terminal.js';

const STYLES = {
  passed: 'green',
  answered: 'yellow',
  forwarded: 'yellow',
  refused: 'red',
  'not reached': 'dim',
} as const;

export function traceText({ request, caller, chains, login, answer, notes }: Trace, terminal: Terminal): string {
  const who = caller ? ` as ${caller.anonymous ? 'an anonymous visitor' : caller.name}` : '';
  const decisions = chains.flatMap((chain) => chain.decisions);
  return terminal.page(
    [terminal.paint('bold', `${request.method} ${request.path}${who}`)],
    ...chains.map((chain) => chainBlock(chain, terminal)),
    terminal.block(
      'Login',
      login.map((step) => loginLine(step, terminal)),
    ),
    ...decisions.map((decision) => decisionBlock(decision, terminal)),
    terminal.block('Response', [terminal.plain(answer.summary)]),
    notes.flatMap((note) =>
      terminal.flow(
        note.split(' ').map((word) => terminal.paint('dim', word)),
        ' ',
        0,
      ),
    ),
  );
}

function chainBlock({ description, bean, filters }: TracedChain, terminal: Terminal): string[] {
  const rows = filters.map(({ name, outcome, note = '' }) => [
    terminal.plain(name),
    terminal.paint(STYLES[outcome], outcome),
    terminal.plain(note),
  ]);
  const lines = rows.length > 0 ? terminal.table(rows) : ['no filters'];
  return terminal.block(`Chain ${bean ? `${bean}, ` : ''}for ${description}`, lines);
}

function loginLine({ kind, name, bean, depth, ok, outcome }: LoginStep, terminal: Terminal): string {
  const subject = terminal.plain(bean ? `${name} (${bean})` : name);
  return `${'  '.repeat(depth)}${terminal.paint('dim', kind)} ${subject}: ${terminal.paint(styleOf(ok), outcome)}`;
}

function decisionBlock({ rule, granted, needed, held }: TracedDecision, terminal: Terminal): string[] {
  const rows = [
    ['Rule', terminal.plain(rule ?? 'none matches')],
    ...(needed.length > 0 ? [['Needed', terminal.plain(needed.join(', '))]] : []),
    ['Held', terminal.plain(held.join(', ') || 'no authority')],
    ['Result', terminal.paint(styleOf(granted), granted ? 'granted' : 'denied')],
  ];
  return terminal.block('Decision', terminal.table(rows));
}

function styleOf(ok: boolean): Style {
  return ok ? 'green' : 'red';
}
