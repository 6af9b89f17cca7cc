import assert from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { remoteStore, withSessions } from './app.js';

const call = (req, name) => new Promise((resolve) => req.session[name]((error) => resolve(error?.code ?? 'done')));
const write = (req) => (req.session.n = 1);

for (const [kind, storeOf] of [
  ['memory', () => undefined],
  ['a shared store', () => Object.assign(remoteStore(), { shared: true })],
]) {
  describe(`express-session's calls, on ${kind}`, () => {
    const test = (title, check) => it(title, () => withSessions({ store: storeOf() }, check));

    test('give an id that lasts and is not the secret', async ({ ada, visitor }) => {
      expect((await visitor().visit((req) => req.sessionID)).setCookie).to.equal(undefined);
      const id = await ada.read((req) => [req.sessionID, write(req)][0]);
      expect(await ada.read((req) => [req.sessionID, req.session.id])).to.eql([id, null]);
      expect(id)
        .to.match(/^\w{64}$/)
        .and.not.contain(ada.secret);
    });

    test('leave req.session a plain object', async ({ ada }) => {
      const { status } = await ada.visit((req) => assert.deepStrictEqual(req.session, {}));
      expect(status).to.equal(200);
    });

    test('give way to properties of the same names', async ({ ada }) => {
      const own = { id: 7, cookie: 'oat', save: 1, destroy: 2, regenerate: 3, reload: 4, touch: 5 };
      await ada.visit((req) =>
        Object.keys(own).forEach((key) => ((req.session[key] ??= 0), (req.session[key] = own[key]))),
      );
      expect(await ada.read((req) => req.session)).to.eql(own);
      await ada.visit((req) => delete req.session.id);
      expect(await ada.read((req) => Object.keys(req.session))).not.to.contain('id');
    });

    test('save before the callback, and report a failure to it', async ({ ada }) => {
      await ada.visit(write);
      const seen = await ada.read(async (req) => {
        req.session.n = 2;
        await call(req, 'save');
        return ada.copy().read((other) => other.session.n);
      });
      expect(seen).to.equal(2);
      const { body } = await ada.visit((req, res) => ((req.session.f = write), res.status(400), call(req, 'save')));
      expect(body).to.contain('UNSTORABLE_SESSION_VALUE');
    });

    test('pass what a callback throws to the error handlers', async ({ ada }) => {
      const fails = (req, res) => new Promise((end) => (res.on('finish', end), req.session.save(() => assert.fail())));
      expect((await ada.visit(fails)).status).to.equal(500);
    });

    test('destroy', async ({ ada, store }) => {
      await ada.visit(write);
      const { id } = ada;
      expect(await ada.read(async (req) => [await call(req, 'destroy'), await store.load(id)])).to.eql(['done', null]);
      expect(ada.cookie).to.equal(undefined);
    });

    test('regenerate', async ({ ada }) => {
      const before = await ada.read((req) => (write(req), req.sessionID));
      const old = ada.copy();
      const after = await ada.read(async (req) => (await call(req, 'regenerate'), (req.session.m = 2), req.sessionID));
      expect(after).not.to.equal(before);
      expect(await ada.read((req) => [req.sessionID, req.session])).to.eql([after, { m: 2 }]);
      expect(await old.read((req) => req.session)).to.eql({});
    });

    test('reload', async ({ ada }) => {
      expect(await ada.read((req) => call(req, 'reload'))).to.equal('SESSION_NOT_FOUND');
      await ada.visit(write);
      const finish = await ada.slowly(
        async (req) => ((req.session.unsaved = 1), await req.session.reload(), req.session),
      );
      await ada.visit((req) => (req.session.n = 2));
      expect(JSON.parse((await finish()).body).value).to.eql({ n: 2 });
    });

    test('keep cookie.maxAge, and renew it at a change or a touch', async ({ ada, log }) => {
      const hour = (req) => (req.session.cookie.maxAge = 3_600_000);
      expect((await ada.visit(hour)).setCookie).to.equal(undefined);
      await ada.visit(write);
      expect((await ada.visit(hour)).setCookie).to.contain(`${ada.secret}; Max-Age=3600;`);
      expect(await ada.read((req) => req.session.cookie.maxAge)).to.be.within(3_500_000, 3_600_000);
      expect((await ada.visit((req) => req.session.n)).setCookie).to.equal(undefined);
      for (const renew of [(req) => req.session.n++, (req) => req.session.touch()]) {
        await sleep(2);
        expect((await ada.visit(renew)).setCookie).to.contain('Max-Age=3600;');
      }
      expect((await ada.visit((req) => (req.session.cookie.expires = false))).setCookie).not.to.match(
        /Max-Age|Expires/,
      );
      expect(log.filter((line) => line.includes('Raise session.timeout'))).to.have.length(1);
      expect((await ada.visit((req) => (req.session.cookie.maxAge = 'long'))).status).to.equal(500);
    });

    test('end the session with its cookie', async ({ ada }) => {
      await ada.visit((req) => (write(req), (req.session.cookie.expires = new Date(Date.now() + 10))));
      await sleep(20);
      expect(await ada.read((req) => req.session)).to.eql({});
    });

    test('send no cookie for a session that died meanwhile', async ({ ada }) => {
      await ada.visit(write);
      const finish = await ada.slowly((req) => (req.session.cookie.maxAge = 60_000));
      await ada.visit((req) => call(req, 'regenerate'));
      expect((await finish()).setCookie).to.equal(undefined);
    });
  });
}
