import { blank, element, fill, find, span } from './element.js';
import { traceItems } from './login-trace.js';
import { LatestRequest } from './requests.js';

const form = find('#login form');
const { username, password } = form.elements;
const requests = new LatestRequest();
let view;
let onRestart;
/** The latest generated password, which "Try user" still sends once that user is gone. */
let generated = 'secret';

form.addEventListener('submit', (event) => {
  event.preventDefault();
  const method = event.submitter?.value || 'form';
  const login = { username: username.value, password: password.value };
  void attempt(() => (method === 'link' ? requestLink(login) : logIn({ ...login, method })));
});

/** Points the form at an app that has just started. `restarted` gets the view if the form has to start it again. */
export function offerLogin(started, restarted) {
  use(started);
  onRestart = restarted;
  find('#login fieldset').disabled = Boolean(view.failure);
  find('#basic').hidden = !view.ticked.includes('api');
  find('#send-link').hidden = !view.ticked.includes('links');
  fillIn(view.accounts.find((account) => account.password) ?? view.accounts[0]);
  fill(find('#accounts'), view.accounts.map(accountButton));
  show('', view.failure ? 'The app did not start, so you cannot log in.' : '');
}

export function clearLogin() {
  requests.cancel();
  blank(find('#accounts'));
  find('#login fieldset').disabled = true;
  find('#link').hidden = true;
  show('', '');
}

function use(started) {
  view = started;
  generated = view.accounts[0].password ?? generated;
}

function fillIn(account) {
  username.value = account.username;
  password.value = account.username === 'user' ? generated : account.password;
}

function accountButton(account) {
  return element('button', { onclick: () => fillIn(account) }, `Try ${account.username}`);
}

async function attempt(action) {
  show('', 'Sending…');
  try {
    await action();
  } catch (error) {
    show('bad', error.message);
  }
}

/** Posts to the app. If the server has forgotten it, starts the same program again and posts to that. */
async function post(endpoint, body) {
  try {
    return await requests.send(`experiments/${view.id}/${endpoint}`, body);
  } catch (error) {
    if (error.status !== 404) throw error;
  }
  const stale = generated;
  use(await requests.send('experiments', { ticked: view.ticked }));
  onRestart(view);
  // Each start generates another password.
  if (password.value === stale) password.value = generated;
  const renewed = body.password === stale ? { ...body, password: generated } : body;
  return { ...(await requests.send(`experiments/${view.id}/${endpoint}`, renewed)), restarted: true };
}

async function logIn(login) {
  const trace = await post('logins', login);
  const { caller } = trace;
  const ok = Boolean(caller && !caller.anonymous);
  const items = traceItems(trace, ok);
  if (ok) show('good', `Logged in as ${caller.name}, with ${caller.authorities.join(', ') || 'no roles'}.`, '', items);
  else show('bad', 'Login failed.', whyRefused(login, trace), items);
}

function whyRefused({ method, username }, { restarted }) {
  if (method !== 'link') return refusalOf(username);
  return restarted
    ? 'The lab had to start the app again, which lost the token. Send another link.'
    : 'A link works once, and for five minutes. Send another.';
}

function refusalOf(name) {
  return view.accounts.find((account) => account.username === name.trim().toLowerCase())?.refusal;
}

async function requestLink({ username }) {
  find('#link').hidden = true;
  const { status, link } = await post('links', { username });
  if (status === 429) return show('bad', 'No link was sent.', 'The app limits how many links one may request.');
  if (!link) {
    const reason = `The login by link knows no user “${username}”. The app does not tell a visitor so.`;
    return show('bad', 'No link was sent.', [reason, refusalOf(username)].join(' '));
  }
  const login = { method: 'link', username, password: link.split('token=')[1] };
  Object.assign(find('#link button'), { textContent: link, onclick: () => attempt(() => logIn(login)) });
  find('#link').hidden = false;
  show('good', `App.links received a token for ${username}.`);
}

function show(tone, verdict, reason, items = []) {
  find('#verdict').className = tone;
  find('#verdict').replaceChildren(...[verdict, reason && span('reason', ` ${reason}`)].filter(Boolean));
  find('#steps').replaceChildren(...items);
}
