import { expect } from 'chai';
import { SessionRegistry } from 'haricot/security';
import { visit } from '../support/secured-app.js';
import { usePostgres, useRedis, useSqlite } from '../support/services.js';
import { adaAsBob, exit, impersonate, logIn, me, post, switchApp } from './app.js';

const STORES = [
  ['SQLite', useSqlite, (url) => ({ 'session.store': 'database', 'datasource.url': url })],
  ['PostgreSQL', usePostgres, (url) => ({ 'session.store': 'database', 'datasource.url': url })],
  ['Redis', useRedis, (url) => ({ 'session.store': 'redis', 'session.redis.url': url })],
] as const;

for (const [name, use, propertiesFor] of STORES) {
  describe(`impersonation with sessions in ${name}`, () => {
    const server = use();
    /** Two apps that share nothing but the store. `there` gives the same browser at the second. */
    async function withTwoApps(test, second = switchApp()) {
      const properties = propertiesFor(await server.newDatabase());
      return visit(switchApp().withProperties(properties), (one) =>
        visit(second.withProperties(properties), (two) =>
          test({
            browser: one.browser,
            there: ({ cookies }) => Object.assign(two.browser(), { cookies }),
            registry: two.context.getBean(SessionRegistry),
          }),
        ),
      );
    }

    it('starts in one app and ends in another', () =>
      withTwoApps(async ({ browser, there }) => {
        const ada = await logIn(browser(), 'ada');
        await post(ada, '/note');
        await impersonate(ada, 'bob');
        expect(await me(there(ada))).to.include({ name: 'bob', impersonator: 'ada' });
        await exit(there(ada));
        expect(await me(ada)).to.include({ name: 'ada', note: 'by ada' });
      }));

    it("ends when another app ends either user's sessions", () =>
      withTwoApps(async ({ browser, registry }) => {
        const ada = await adaAsBob(browser());
        await registry.expireAllSessions('BOB');
        expect((await ada.get('/me')).status).to.equal(403);
        await impersonate(ada, 'bob');
        expect((await me(ada)).name).to.equal('bob');
        await registry.expireAllSessions('ada');
        expect(await me(ada)).to.eql({});
      }));

    it('ends in an app without switchUser()', () =>
      withTwoApps(
        async ({ browser, there }) => {
          const ada = await adaAsBob(browser());
          expect([await me(there(ada)), await me(ada)]).to.eql([{}, {}]);
        },
        switchApp((http) => http),
      ));
  });
}
