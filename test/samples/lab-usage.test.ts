import { expect } from 'chai';
import { BCryptPasswordEncoder } from 'haricot/security';
import { auditRoutes } from 'haricot/security/inspect';
import { startExperiment } from '../../samples/lab/experiment.js';
import { requestLink, tryLogin } from '../../samples/lab/logins.js';
import { SWITCHES, validateTicked } from '../../samples/lab/switches.js';
import { viewOf } from '../../samples/lab/view.js';

const COMBINATIONS = SWITCHES.reduce((all, { id }) => all.flatMap((ids) => [ids, [...ids, id]]), [[]]).filter(
  (ids) => !validateTicked(ids),
);

/** Uses a running app in every way that it offers, and reports which of its beans were really called. */
async function exercise({ context, outbox, ticked }, accounts) {
  const called = new Set();
  const admitted = new Set();
  const beans = new Map(context.beanDefinitions.map((each) => [each.label, context.getSingleton(each)]));
  for (const [label, bean] of beans) {
    const load = label.startsWith('App.') && bean.loadUserByUsername?.bind(bean);
    if (!load) continue;
    bean.loadUserByUsername = async (name) => {
      called.add(label);
      const user = await load(name);
      if (user?.password.startsWith('$2')) called.add('App.encoder');
      return user;
    };
  }
  async function admits(method, login) {
    const { caller, chains, login: steps } = await tryLogin(context, method, login);
    for (const { bean } of [...chains, ...steps]) called.add(bean);
    return Boolean(caller && !caller.anonymous);
  }

  if (ticked.has('api'))
    await admits(
      'basic',
      accounts.find(({ password }) => password),
    );
  for (const { username, password } of accounts.filter((account) => account.password)) {
    if (await admits('form', { username, password })) admitted.add(username);
  }
  for (const { username } of outbox ? accounts.filter((account) => account.password) : []) {
    const { link } = await requestLink(context, outbox, username);
    if (!link) continue;
    if (await admits('link', { username, password: link.split('token=')[1] })) called.add('App.links');
    break;
  }
  if ((await auditRoutes(context)).routes.some(({ path }) => path === '/roles/:name')) {
    // Past security, since some of these apps let nobody log in.
    for (const { username } of accounts) {
      await new Promise((json) =>
        beans.get('App.directory')({ method: 'GET', url: `/roles/${username}` }, { json }, json),
      );
    }
    called.add('App.directory');
  }
  return { called, admitted };
}

describe('the lab, for every combination of ticks,', function () {
  this.timeout(600_000);

  // Most of the time would go to bcrypt's cost, and to the inspector that finds lines of source. No verdict needs either.
  const { getBuiltinModule } = process;
  const { encode } = BCryptPasswordEncoder.prototype;
  before(() => {
    BCryptPasswordEncoder.prototype.encode = (raw) => encode.call(new BCryptPasswordEncoder(4), raw);
    process.getBuiltinModule = (id) => (id === 'node:inspector' ? undefined : getBuiltinModule(id));
  });
  after(() => {
    BCryptPasswordEncoder.prototype.encode = encode;
    process.getBuiltinModule = getBuiltinModule;
  });

  it('shows each tick as in use if the app really uses it, and otherwise says why not', async () => {
    const remaining = COMBINATIONS.values();
    await Promise.all([1, 2, 3, 4].map(() => checkEach(remaining)));
  });

  async function checkEach(combinations) {
    for (const ids of combinations) {
      const experiment = await startExperiment(new Set(ids));
      try {
        await check(ids, experiment);
      } finally {
        await experiment.close();
      }
    }
  }

  async function check(ids, experiment) {
    const { failure, panels, unused, accounts } = viewOf(experiment);
    if (failure) return void expect(failure.message, ids.join()).to.include('UserDetailsService');

    const { called, admitted } = await exercise(experiment, accounts);
    const isUsed = ({ id, bean }) => {
      if (id === 'primary') return ids.includes('users') && called.has('App.staff') && !called.has('App.users');
      return id === 'properties' ? admitted.has('erin') : called.has(bean);
    };
    const idle = SWITCHES.filter((each) => ids.includes(each.id) && !isUsed(each));
    expect(
      unused.map(({ id }) => id),
      ids.join(),
    ).to.deep.equal(idle.map(({ id }) => id));

    expect(panels.usage, ids.join()).to.have.length(ids.length);
    for (const { note } of panels.usage) {
      expect(note, ids.join()).to.match(/^[A-Z].{15,}\.$/);
      // A bean that a reason names as the one in use must be so.
      const [, chosen] = /global manager uses (App\.\w+)/.exec(note) ?? [];
      if (chosen) expect(called, `${ids}: ${note}`).to.include(chosen);
    }
    for (const { username, refusal } of accounts) {
      expect(Boolean(refusal), `${ids}: ${username} has a reason if refused`).to.equal(!admitted.has(username));
    }
  }
});
