import { ask } from './ask.js';
import { dotted, element, find, indented, span } from './element.js';

const form = find('#login form');
const { username, password } = form.elements;
let experiment;
let attempts = 0;

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  const attempt = ++attempts;
  show('', 'Logging in…');
  try {
    const trace = await ask(`experiments/${experiment}/logins`, { username: username.value, password: password.value });
    if (attempt === attempts) showTrace(trace);
  } catch (error) {
    if (attempt === attempts) show('bad', error.message);
  }
});

/** Points the form at an app that has just started, and forgets logins to the one before. */
export function offerLogin({ id, accounts, failure }) {
  experiment = id;
  attempts++;
  find('#login fieldset').disabled = Boolean(failure);
  fill(accounts[0]);
  find('#accounts').replaceChildren(...(accounts.length > 1 ? accounts.map(accountButton) : []));
  show('', failure ? 'The app did not start, so you cannot log in.' : '');
}

function fill(account) {
  username.value = account?.username ?? '';
  password.value = account?.password ?? '';
}

function accountButton(account) {
  return element('button', { onclick: () => fill(account) }, `Try ${account.username}`);
}

function show(tone, verdict, steps = []) {
  Object.assign(find('#verdict'), { className: tone, textContent: verdict });
  find('#steps').replaceChildren(...steps);
}

function showTrace({ request, caller, chains, login, answer }) {
  const ok = Boolean(caller && !caller.anonymous);
  const filters = chains.flatMap((chain) => chain.filters);
  const passed = filters.filter(({ outcome }) => outcome === 'passed').map(({ name }) => name);
  const deciding = filters.filter(({ outcome }) => outcome !== 'passed' && outcome !== 'not reached');
  show(
    ok ? 'good' : 'bad',
    ok ? `Logged in as ${caller.name}, with ${caller.authorities.join(', ')}.` : 'Login failed.',
    [
      step({ kind: 'request', name: `${request.method} ${request.path}`, outcome: `passes ${passed.join(', ')}` }),
      ...deciding.map(({ name, note, outcome }) =>
        step({ kind: 'filter', name, outcome: note ?? (outcome === 'answered' ? 'handles the request' : outcome) }),
      ),
      ...login.map((each) => step({ ...each, depth: each.depth + 1 })),
      step({ kind: 'response', name: [answer.status, answer.location].join(' '), outcome: answer.summary, ok }),
    ],
  );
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
