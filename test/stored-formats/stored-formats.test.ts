import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { SessionRegistry } from 'haricot/security';
import { WebServer } from 'haricot/web';
import knex from 'knex';
import { createClient } from 'redis';
import { Browser } from '../support/browser.js';
import { useRedis, useSqlite } from '../support/services.js';
import { startApp } from './app.js';

// Commit ad0a2fd wrote this file, through record.js. Never change it: add a file for each new version.
const FIXTURES = JSON.parse(readFileSync(new URL('version-1.json', import.meta.url), 'utf8'));

for (const [store, { browsers, schema, rows, commands }] of Object.entries(FIXTURES)) {
  describe(`what version 1 stored, with session.store=${store}`, () => {
    const [sqlite, redis] = [useSqlite(), commands && useRedis()];
    let context;

    beforeEach(async () => {
      const properties = { 'datasource.url': await sqlite.newDatabase(), 'session.store': store };
      const filename = properties['datasource.url'].replace('sqlite:', '');
      const db = knex({ client: 'sqlite3', connection: { filename }, useNullAsDefault: true });
      for (const statement of schema) await db.raw(statement);
      for (const [table, all] of Object.entries(rows)) for (const row of all) await db(table).insert(row);
      await db.destroy();
      if (redis) {
        const url = (properties['session.redis.url'] = await redis.newDatabase());
        const client = await createClient({ url }).connect();
        for (const command of commands) await client.sendCommand(command);
        client.destroy();
      }
      context = await startApp(properties);
    });
    afterEach(() => context.close());

    function browserWith(cookies = {}) {
      const browser = new Browser(context.getBean(WebServer).url);
      for (const [name, value] of Object.entries(cookies)) browser.cookies.set(name, value);
      return browser;
    }
    const state = async (page) => JSON.parse((await page).body);
    const logIn = (username) => browserWith().post('/login', { form: { username, password: 'pw' } });

    it('opens a session whole, with its CSRF token, and can still revoke it', async () => {
      const ada = browserWith({ SESSION: browsers.ada.SESSION });
      expect(await state(ada.post('/', { form: { _csrf: browsers.csrfToken } }))).to.eql({
        user: 'Ada',
        authorities: ['ROLE_USER'],
        items: ['tea'],
        since: new Date(0).toJSON(),
        save: 'for later',
      });
      expect(await context.getBean(SessionRegistry).expireAllSessions('ada')).to.equal(1);
      expect((await ada.get('/')).body).to.include('This session has ended');
    });

    it('keeps an expired session expired', async () => {
      expect((await browserWith({ SESSION: browsers.bob.SESSION }).get('/')).body).to.include('This session has ended');
    });

    it('accepts persistent and signed remember-me cookies', async () => {
      const [ada, bob] = [browsers.ada, browsers.bob].map((cookies) =>
        browserWith({ 'remember-me': cookies['remember-me'] }),
      );
      expect([(await state(ada.get('/'))).user, (await state(bob.get('/signed/x'))).user]).to.eql(['Ada', 'bob']);
    });

    it('checks stored hashes, and keeps the count of failed logins', async () => {
      expect([(await logIn('Ada')).location, (await logIn('eve')).status]).to.eql(['/', 429]);
    });
  });
}
