import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { DataSource, runInTransaction } from 'haricot/data';
import { AccountLinks, MAX_OPEN_LINKS } from '../../starters/accounts/store/account-links.js';
import { JdbcAccountStore } from '../../starters/accounts/store/jdbc-account-store.js';
import { AppProcess } from '../support/app-process.js';
import { dataApp, failureOf } from '../support/data-sources.js';
import { SQL_SERVERS } from '../support/services.js';
import { MemberStore } from './store-own-table.js';

const HOUR = 3_600_000;
const ROUNDS = 8;
const file = (name: string) => fileURLToPath(new URL(name, import.meta.url));

describe('the account store', function () {
  this.timeout(60_000);
  const processes: AppProcess[] = [];

  async function reply({ child, ended }: AppProcess) {
    const [{ value, error }] = await Promise.race([once(child, 'message'), ended.then(() => [{ error: 'It ended.' }])]);
    if (error) throw new Error(error);
    return value;
  }

  /** Makes a call in each of the two processes at once. */
  const race = (first, second = first) =>
    Promise.all(processes.map((each, index) => (each.child.send(index ? second : first), reply(each))));

  before(async () => {
    const args = ['--import', new URL('../register.js', import.meta.url).href, file('store-process.ts')];
    processes.push(...[0, 1].map(() => AppProcess.node(args, { stdio: ['ignore', 'pipe', 'pipe', 'ipc'] })));
    await Promise.all(processes.map(reply));
  });
  after(() => Promise.all(processes.map((each) => each.stop('SIGKILL'))));

  for (const [database, useServer] of Object.entries(SQL_SERVERS)) {
    describe(`on ${database}`, () => {
      const server = useServer();
      for (const Store of [JdbcAccountStore, MemberStore]) describe(Store.name, () => contract(server, Store));
    });
  }

  function contract(server, Store) {
    let context, db, store, links;
    let count = 0;
    const fresh = (fields = {}) => ({
      email: `user${++count}@example.com`,
      passwordHash: '{noop}first',
      enabled: true,
      roles: ['USER'],
      ...fields,
    });
    async function created(fields = {}) {
      const account = fresh(fields);
      expect(await store.create(account)).to.equal(true);
      return store.find(account.email);
    }
    const reset = (account, lifetime = HOUR) =>
      links.issue('reset', { email: account.email, account, data: {} }, lifetime);
    const signUp = (email, passwordHash) => ['signup', { email, data: { passwordHash } }, HOUR];
    const rowsOf = ({ email }) => db('haricot_account_links').where({ email });

    before('two processes create the tables at once', async () => {
      const url = await server.newDatabase();
      await race(['process', 'open', url, Store.name]);
      await race(['store', 'createSchema']);
      await race(['links', 'createSchema']);
      context = await dataApp.withProperties({ 'datasource.url': url }).start();
      db = context.getBean(DataSource);
      store = new Store(db);
      links = new AccountLinks(db, store);
    });
    after(async () => {
      await context?.close();
      await race(['process', 'close']);
    });

    it('creates an account once, finds it and deletes it', async () => {
      const account = fresh({ enabled: false, roles: ['USER', 'ADMIN'] });
      expect(await store.find(account.email)).to.equal(undefined);
      expect(await store.create(account)).to.equal(true);
      expect(await store.create({ ...account, passwordHash: '{noop}second' })).to.equal(false);
      expect(await store.find(account.email)).to.deep.include(account);
      await store.delete(account.email);
      await store.delete(account.email);
      expect(await store.find(account.email)).to.equal(undefined);
    });

    it('compares addresses exactly, up to 254 characters', async () => {
      const names = ['rene', 'rené', 'strasse', 'straße', 'mike', 'mıke', 'm_ke', "o'who?", '𠮷', '𠮟'];
      const addresses = [
        ...names.map((name) => `${name}@example.com`),
        ...['a', 'b'].map((end) => end.padStart(254, 'x')),
      ];
      const tokens = [];
      for (const email of addresses) tokens.push(await reset(await created({ email })));
      for (const [index, email] of addresses.entries()) {
        expect(await links.peek('reset', tokens[index])).to.include({ email });
        await links.revokeAll(email);
        expect(await store.find(email)).to.include({ email });
        await store.delete(email);
      }
    });

    it('lets no stale update undo a reset, a disabling or a deletion', async () => {
      for (const change of [{ passwordHash: '{noop}FIRST' }, { enabled: false }]) {
        const stale = await created();
        expect(await store.update(stale, change)).to.equal(true);
        expect(await store.update(stale, { passwordHash: '{noop}upgraded', enabled: true })).to.equal(false);
        expect(await store.find(stale.email)).to.include(change);
        const current = await store.find(stale.email);
        await store.delete(stale.email);
        expect(await store.update(current, { enabled: true })).to.equal(false);
      }
    });

    it('keeps both of two changes to different fields', async () => {
      const account = await created();
      expect(await store.update(account, { roles: [] })).to.equal(true);
      expect(await store.update(account, { roles: [] })).to.equal(true);
      expect(await store.update(account, { passwordHash: '{noop}new' })).to.equal(true);
      expect(await store.find(account.email)).to.deep.include({ roles: [], passwordHash: '{noop}new' });
    });

    it('moves an account only to a free address', async () => {
      const [account, other, { email }] = [await created(), await created(), fresh()];
      expect(await store.update(account, { email: other.email })).to.equal(false);
      expect(await store.update(account, { email })).to.equal(true);
      expect(await store.find(account.email)).to.equal(undefined);
      expect(await store.find(email)).to.deep.include({ roles: ['USER'] });
    });

    it('keeps a link hashed, for one purpose and one use', async () => {
      const account = await created();
      const token = await reset(account);
      expect(JSON.stringify(await rowsOf(account))).not.to.include(token);
      expect(await links.consume('signup', token)).to.equal(undefined);
      for (const wrong of [undefined, [token], '', `${token}\0`]) {
        expect(await links.consume('reset', wrong)).to.equal(undefined);
      }
      expect(await links.peek('reset', token)).to.deep.include({ account });
      expect(await links.consume('reset', token)).to.deep.include({ account });
      expect(await links.consume('reset', token)).to.equal(undefined);
    });

    it('rejects an expired link, and purges it', async () => {
      const account = await created();
      expect(await links.consume('reset', await reset(account, -1))).to.equal(undefined);
      await reset(await created());
      expect(await rowsOf(account)).to.deep.equal([]);
    });

    it('ends a link when the password, the status or the address changes', async () => {
      for (const change of [{ passwordHash: '{noop}new' }, { enabled: false }, { email: fresh().email }]) {
        const account = await created();
        const token = await reset(account);
        await store.update(account, change);
        expect(await links.consume('reset', token)).to.equal(undefined);
      }
    });

    it('keeps each sign-up with its own password, until the address has an account', async () => {
      const { email } = fresh();
      const token = await links.issue(...signUp(email, 'one'));
      await links.issue(...signUp(email, 'two'));
      expect(await links.signUps(email)).to.have.deep.members([{ passwordHash: 'one' }, { passwordHash: 'two' }]);
      expect((await links.peek('signup', token)).data).to.deep.equal({ passwordHash: 'one' });
      await created({ email });
      expect(await links.peek('signup', token)).to.equal(undefined);
    });

    it('remembers which accounts were confirmed without proof', async () => {
      const { email } = fresh();
      await race(['links', 'setUnproven', email, true]);
      expect(await links.isUnproven(email)).to.equal(true);
      await links.setUnproven(email, false);
      expect(await links.isUnproven(email)).to.equal(false);
    });

    for (const [name, calls] of Object.entries({
      'creates an address': async () => [['store', 'create', fresh()]],
      'spends a link': async () => [['links', 'consume', 'reset', await reset(await created())]],
      async 'replaces a password'() {
        const account = await created();
        return ['a', 'b'].map((passwordHash) => ['store', 'update', account, { passwordHash }]);
      },
      async 'moves an account to an address'() {
        const { email } = fresh();
        return [await created(), await created()].map((account) => ['store', 'update', account, { email }]);
      },
    })) {
      it(`lets one of two processes win when each ${name}`, async () => {
        for (let round = 0; round < ROUNDS; round++) {
          expect((await race(...(await calls()))).filter(Boolean)).to.have.length(1);
        }
      });
    }

    it('bounds the links of an address while two processes issue them', async () => {
      const { email } = fresh();
      for (let round = 0; round < ROUNDS; round++) await race(['links', 'issue', ...signUp(email, `${round}`)]);
      expect(await rowsOf({ email })).to.have.length(MAX_OPEN_LINKS);
      expect(await links.signUps(email)).to.deep.include({ passwordHash: `${ROUNDS - 1}` });
    });

    if (Store !== JdbcAccountStore) return;

    it('revives no link when an account is disabled and enabled, or deleted and created', async () => {
      const account = await created();
      const token = await reset(account);
      await store.update(account, { enabled: false });
      await store.update(await store.find(account.email), { enabled: true });
      expect(await links.peek('reset', token)).to.equal(undefined);
      await store.delete(account.email);
      await store.create(account);
      expect(await links.peek('reset', token)).to.equal(undefined);
    });

    it('notices a change that was made in SQL', async () => {
      const account = await created();
      const token = await reset(account);
      await db('haricot_accounts').where({ email: account.email }).update({ enabled: false });
      expect(await links.peek('reset', token)).to.equal(undefined);
      expect(await store.update(account, { passwordHash: '{noop}new' })).to.equal(false);
    });

    it('finds nothing under a name that no database stores as it is', async () => {
      const { email } = await created();
      for (const name of [`${email} `, `${email}\0`, email.toUpperCase(), 'x'.repeat(255), 0, { email }]) {
        await store.delete(name);
        expect(await store.find(name)).to.equal(undefined);
      }
      expect(await store.find(email)).to.include({ email });
      expect((await failureOf(() => store.create(fresh({ email: 'x'.repeat(255) })))).code).to.equal('INVALID_ADDRESS');
    });

    it("leaves the app's transaction usable when an address is taken", async () => {
      const [taken, other] = [await created(), fresh()];
      await runInTransaction(db, async () => {
        expect(await store.create(taken)).to.equal(false);
        await store.create(other);
      });
      expect(await store.find(other.email)).to.deep.include(other);
    });

    it('lists accounts page by page', async () => {
      for (const name of ['zz3', 'zz1', 'zz2']) await created({ email: `${name}@example.com` });
      const page = async (after) => (await store.list({ after, limit: 2 })).map(({ email }) => email);
      expect(await page('zz')).to.deep.equal(['zz1@example.com', 'zz2@example.com']);
      expect(await page('zz2@example.com')).to.deep.equal(['zz3@example.com']);
    });
  }
});
