import { expect } from 'chai';
import { SessionRegistry } from 'haricot/security';
import { SessionStore } from 'haricot/session';
import { STORES, withStore } from '../../session/stores.js';
import { appWith, visit } from '../../support/secured-app.js';

describe("a user's expired sessions", () => {
  it('number 100 at most for a client without cookies under a limit', () =>
    visit(
      appWith([(http) => http.httpBasic().sessionManagement((s) => s.maximumSessions(1))]),
      async ({ url, context }) => {
        const headers = { authorization: `Basic ${btoa('bob:bob-pw')}` };
        for (let count = 0; count < 110; count++) await (await fetch(url, { headers })).text();
        expect(await context.getBean(SessionStore).findByPrincipal('bob')).to.have.length(101);
      },
    ));

  for (const [name, useStore] of Object.entries(STORES)) {
    describe(`in ${name}`, () => {
      const properties = useStore();

      it("number 100 at most, and express-session's index entries keep their mark", async () =>
        withStore(await properties(), async (store) => {
          const ids = Array.from({ length: 104 }, (_, index) => `id${index}`);
          for (const id of ids) await store.create(id, { principalName: 'bob', values: new Map() });
          expect(await new SessionRegistry(store).expireAllSessions('bob')).to.equal(104);
          expect(await store.findByPrincipal('bob')).to.have.length(100);
          for (const id of ids) expect((await store.load(id)).expired).to.equal(true);
        }));
    });
  }
});
