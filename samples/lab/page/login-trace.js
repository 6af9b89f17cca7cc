import { dotted, element, indented, span } from './element.js';

/** The list items that follow a login through the chain, its filters and the managers. */
export function traceItems({ request, chains, login, answer }, ok) {
  const filters = chains.flatMap((chain) => chain.filters);
  const passed = filters.filter(({ outcome }) => outcome === 'passed').map(({ name }) => name);
  const deciding = filters.filter(({ outcome }) => outcome !== 'passed' && outcome !== 'not reached');
  return [
    {
      kind: 'request',
      name: `${request.method} ${request.path}`,
      bean: chains[0]?.bean,
      outcome: `passes ${passed.join(', ')}`,
    },
    ...deciding.map(({ name, note, outcome }) => ({
      kind: 'filter',
      name,
      outcome: note ?? (outcome === 'answered' ? 'handles the request' : outcome),
    })),
    ...login.map((each) => ({ ...each, depth: each.depth + 1 })),
    { kind: 'response', name: [answer.status, answer.location].join(' '), outcome: answer.summary, ok },
  ].map(step);
}

function step({ kind, name, bean, outcome, ok, depth }) {
  const tone = { true: 'good', false: 'bad' }[ok] ?? '';
  const mark = tone && span(`mark ${tone}`, ok ? '✓ ' : '✗ ');
  const cell = span(
    'cell',
    span('tag', kind),
    ' ',
    span('text', name),
    ' ',
    dotted('bean', bean),
    span('note', mark, outcome),
  );
  return element('li', { className: tone }, indented(cell, depth));
}
