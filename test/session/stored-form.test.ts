import { expect } from 'chai';
import { createClient } from 'redis';
import { DataSource } from 'haricot/data';
import { httpSessionOf, SessionTypes } from 'haricot/session';
import { ApplicationContextRunner } from 'haricot/test';
import { digest } from '../../starters/session/store/digest.js';
import { securedApp, visit } from '../support/secured-app.js';
import { useRedis, useSqlite } from '../support/services.js';
import { UserDetailsService } from 'haricot/security';
import { LOOPBACK } from '../web/app.js';
import { sessionRunner, withSessions } from './app.js';
import { Customer, CustomerApp } from './customer-app.js';
import { inDatabase, inRedis } from './stores.js';

// Running apps have sessions in this form. Add to these fixtures, and never change them.
const COOKIE = 'a'.repeat(32);
const ID = '3ba3f5f43b92602683c19aee62a20342b084dd5971ddd33808d81a328879a547';
const ADA = 'fdee430d40bd57deeac186cd9790033d0f06f909a8806e7ce6e717ab7c7d5029';
const LOGIN =
  '[1,{"@class":"haricot.UsernamePassword","principal":{"@class":"Customer",' +
  '"username":"Ada","authorities":["ROLE_USER"],"since":{"@date":86400000}},"credentials":{"@undefined":true},' +
  '"authorities":["ROLE_USER"],"authenticated":true,"details":{"remoteAddress":"127.0.0.1"}}]';
const HASH = { version: '1', principal: 'Ada', index: ADA, ':authentication': LOGIN };
const ROW = {
  principal_key: ADA,
  expired: 0,
  content: `{"version":1,"principal":"Ada","values":[["authentication",${JSON.stringify(LOGIN)}]]}`,
};
/** A new login also stores its time. A session without it, as above, must still be read. */
const LOGIN_TIME = /\[1,\d{13}\]/;
const VALUES = {
  '[1,[{"@number":"NaN"},{"@bigint":"7"},{"@buffer":"AP8="}]]': [NaN, 7n, Buffer.from([0, 255])],
  '[1,{"@map":[["a",{"@set":[1]}]]}]': new Map([['a', new Set([1])]]),
  '[1,{"@class":null,"@@@at":1}]': Object.assign(Object.create(null), { '@at': 1 }),
};

const app = (properties) =>
  new ApplicationContextRunner().withConfiguration(CustomerApp).withProperties({ ...LOOPBACK, ...properties });
const greeting = async (browser) => (await browser.get('/', { headers: { cookie: `SESSION=${COOKIE}` } })).body;

async function logIn(browser) {
  await browser.login('Ada', 'open-sesame');
  return digest(browser.cookies.get('SESSION'));
}

describe('the stored form in Redis', () => {
  const redis = useRedis();

  it('is written and read as promised', async () => {
    const url = await redis.newDatabase();
    const client = await createClient({ url }).connect();
    await visit(app({ ...inRedis(url), 'session.redis.key-prefix': 'shop:' }), async ({ browser }) => {
      const keys = [`shop:principal:${ADA}`, `shop:session:${await logIn(browser())}`];
      // A login also leaves one-time values for a few seconds, in case it is submitted twice.
      expect((await client.keys('*')).filter((key) => !key.startsWith('shop:once:'))).to.have.members(keys);
      for (const key of keys) expect(await client.pTTL(key)).to.be.within(1, 1_800_000);
      const { accessed, ':loginTime': loginTime, ...fields } = await client.hGetAll(keys[1]);
      expect(fields).to.eql(HASH);
      expect(loginTime).to.match(LOGIN_TIME);

      await client.hSet(`shop:session:${ID}`, { ...HASH, accessed });
      expect(await greeting(browser())).to.equal('Ada since 1970');
      await client.hSet(`shop:session:${ID}`, 'version', '2');
      expect(await greeting(browser())).not.to.contain('Ada');
    }).finally(() => client.destroy());
  });

  it('costs an authenticated GET one command', async () => {
    const url = await redis.newDatabase();
    const client = await createClient({ url }).connect();
    await visit(app(inRedis(url)), async ({ browser }) => {
      const ada = browser();
      await logIn(ada);
      await client.configResetStat();
      await ada.get('/');
      // The heartbeat is an EVAL of DEL and TIME. Any script about a session would show its other commands.
      const commands = (await client.info('commandstats')).match(/(?<=cmdstat_)(?!config|eval|del|time)\w+:calls=\d+/g);
      expect(commands).to.eql(['hgetall:calls=1']);
    }).finally(() => client.destroy());
  });
});

describe('the stored form in a database', () => {
  const sqlite = useSqlite();
  const properties = async () => inDatabase(await sqlite.newDatabase());

  it('is written and read as promised', async () =>
    visit(app(await properties()), async ({ browser, context }) => {
      const table = () => context.getBean(DataSource)('haricot_sessions');
      const id = await logIn(browser());
      const [row] = await table().where({ id });
      const times = { accessed_at: row.accessed_at, expires_at: row.accessed_at + 1_800_000, revision: row.revision };
      const [loginTime] = LOGIN_TIME.exec(row.content);
      const content = ROW.content.replace(/\]\}$/, `,["loginTime","${loginTime}"]]}`);
      expect(row).to.eql({ id, ...ROW, content, ...times });

      await table().insert({ id: ID, ...ROW, ...times });
      expect(await greeting(browser())).to.equal('Ada since 1970');
      await table().update({ content: ROW.content.replace('"version":1', '"version":2') });
      expect(await greeting(browser())).not.to.contain('Ada');
    }));

  it('has a fixed text for each kind of value', async () =>
    withSessions({ properties: await properties() }, async ({ ada, store }) => {
      for (const [text, value] of Object.entries(VALUES)) {
        await ada.visit((req) => void (req.session.it = value));
        expect([...(await store.load(ada.id)).values]).to.eql([['.it', text]]);
        let read;
        await ada.visit((req) => void (read = req.session.it));
        expect(read).to.eql(value);
      }
    }));

  it('gives no id that works as a cookie', async () =>
    withSessions({ properties: await properties() }, async ({ ada }) => {
      await ada.visit((req) => (req.session.n = 1));
      ada.cookie = `SESSION=${await ada.read((req) => httpSessionOf(req).id)}`;
      expect(await ada.read((req) => req.session)).to.eql({});
    }));

  it('fails the login of a principal whose class is not named, and gives the fix', async () => {
    const users = { loadUserByUsername: (name) => new Customer(name) };
    const runner = securedApp.withProperties(await properties()).withBean(UserDetailsService, () => users);
    await visit(runner, async ({ browser, log }) => {
      const ada = browser();
      expect((await ada.login('ada', 'open-sesame')).status).to.equal(500);
      expect(log.join('\n')).to.contain('instance of Customer').and.contain('return { Customer }');
      expect((await ada.get('/')).status).to.be.oneOf([302, 401]);
    });
  });

  it('refuses a class whose #private fields would be lost', async () => {
    class Purse {
      #coins = 3;
      get coins() {
        return this.#coins;
      }
    }
    const runner = sessionRunner().withBean(SessionTypes, () => ({ Purse }));
    await withSessions({ runner, properties: await properties() }, async ({ ada, log }) => {
      expect((await ada.visit((req) => void (req.session.purse = new Purse()))).status).to.equal(500);
      expect(log.join('\n')).to.contain('Purse, whose #private members');
    });
  });
});
