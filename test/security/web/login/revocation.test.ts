import { expect } from 'chai';
import { SecurityContext, SecurityContextHolder, SessionRegistry } from 'haricot/security';
import { SessionStore } from 'haricot/session';
import { SHARED_STORES } from '../../../session/stores.js';
import { AppProcess, ON_LOOPBACK } from '../../../support/app-process.js';
import { Browser } from '../../../support/browser.js';
import { securedApp, visit } from '../../../support/secured-app.js';
import { RevocationApp } from './revocation-app.js';

const post = (path) => (browser, username) => browser.post(path, { form: { username, password: 'pw' } });
const LOGINS = {
  form: post('/login'),
  'own filter': post('/login/own'),
  'req.login(name, password)': post('/login/password'),
  'req.login(token) in an early filter': post('/login/plain'),
  'req.login(token)': post('/login/token'),
  'HTTP Basic with remember-me': (browser, username) => browser.get('/', { basic: `${username}:pw` }),
};
const who = async (browser) => (await browser.get('/')).body;

/** Runs `meanwhile` while `login` is looking up its user. */
async function during(url, login, meanwhile) {
  const control = new Browser(url);
  await control.get('/hold');
  const response = login();
  await control.get('/held');
  await meanwhile();
  await control.get('/release');
  return response;
}

/** Logins go to `url`, and revocations to `otherUrl`. */
async function checkRevocations(url, otherUrl) {
  const revoke = (name) => () => new Browser(otherUrl).get(`/revoke/${name}`);
  for (const [kind, logIn] of Object.entries(LOGINS)) {
    const [revoked, later, bystander] = [0, 1, 2].map(() => new Browser(url));
    const { headers } = await during(url, () => logIn(revoked, 'Bob@example.com'), revoke('BOB'));
    expect(String(headers['set-cookie']), kind).not.to.match(/remember-me=[^;]/);
    expect(await who(revoked), kind).to.equal('nobody');
    await logIn(later, 'bob');
    expect(await who(later), kind).to.equal('bob');
    await during(url, () => logIn(bystander, 'bob'), revoke('ada'));
    expect(await who(bystander), kind).to.equal('bob');
  }

  const bob = new Browser(url);
  await post('/revoke/bob')(bob, 'bob');
  bob.cookies.delete('remember-me');
  expect(await who(bob)).to.equal('bob');

  await LOGINS.form(bob, 'bob');
  bob.cookies.delete('SESSION');
  expect(await during(url, () => who(bob), revoke('bob'))).to.equal('nobody');
  expect(await who(bob)).to.equal('nobody');
}

describe('a login during expireAllSessions', () => {
  const app = securedApp.withConfiguration(RevocationApp);

  it('is refused, and no other login is', () => visit(app, ({ url }) => checkRevocations(url, url)));

  it('goes on in the session that is excepted', () =>
    visit(app, async ({ url, browser }) => {
      const bob = browser();
      await LOGINS.form(bob, 'bob');
      const login = () => LOGINS.form(bob, 'bob');
      expect((await during(url, login, () => bob.get('/revoke/bob?except=1'))).location).to.equal('/');
      expect(await who(bob)).to.equal('bob');
    }));

  it('is refused although its own request revokes as well', () =>
    visit(app, async ({ url, browser }) => {
      const bob = browser();
      const login = () => post('/revoke/bob')(bob, 'bob');
      await during(url, login, () => browser().get('/revoke/bob'));
      expect(await who(bob)).to.equal('nobody');
    }));

  it('is undone if the revocation just misses its session', () =>
    visit(app, async ({ browser, context }) => {
      const store = context.getBean(SessionStore);
      const create = store.create.bind(store);
      const revoke = () => context.getBean(SessionRegistry).expireAllSessions('bob');
      store.create = (...args) => SecurityContextHolder.run(new SecurityContext(), revoke).then(() => create(...args));
      const bob = browser();
      const { location, headers } = await LOGINS.form(bob, 'bob');
      expect(location).to.equal('/login?error');
      expect(String(headers['set-cookie'])).not.to.match(/remember-me=[^;]/);
      expect(await who(bob)).to.equal('nobody');
    }));

  it('costs other requests no counter', () =>
    visit(app, async ({ browser, context }) => {
      const bob = browser();
      await LOGINS.form(bob, 'bob');
      context.getBean(SessionStore).increment = () => expect.fail('a counter was used');
      expect([await who(bob), await who(browser())]).to.eql(['bob', 'nobody']);
    }));

  for (const [kind, useStore] of Object.entries(SHARED_STORES)) {
    describe(`on ${kind}`, function () {
      this.timeout(120_000);
      const newStore = useStore();

      it('is refused across processes whose clocks disagree', async () => {
        const properties = Object.entries(await newStore()).map(([name, value]) => `--${name}=${value}`);
        const here = import.meta.dirname;
        const args = ['--import', `${here}/../../../register.js`, `${here}/revocation-process.ts`, ...ON_LOOPBACK];
        const apps = ['-120000', '120000'].map((CLOCK_SKEW) =>
          AppProcess.node([...args, ...properties], { env: { ...process.env, CLOCK_SKEW } }),
        );
        try {
          const [behind, ahead] = await Promise.all(apps.map((each) => each.url()));
          await checkRevocations(behind, ahead);
          await checkRevocations(ahead, behind);
        } finally {
          await Promise.all(apps.map((each) => each.stop('SIGKILL')));
        }
      });
    });
  }
});
