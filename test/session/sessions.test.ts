import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { expect } from 'chai';
import { httpSessionOf } from 'haricot/session';
import { remoteStore, withSessions } from './app.js';
import { STORES } from './stores.js';

const properties = (req) => req.session;
const fillCart = (req) => (req.session.cart = ['tea']);
const logOut = (req) => httpSessionOf(req).invalidate();
async function logIn(req) {
  const session = httpSessionOf(req);
  await session.changeId();
  session.set('user', 'ada');
  session.principalName = 'Ada';
}

const SETUPS = { 'a slow store': () => () => ({ store: remoteStore() }) };
for (const [kind, useStore] of Object.entries(STORES)) {
  SETUPS[kind] = () => {
    const newStore = useStore();
    return async () => ({ properties: await newStore() });
  };
}

for (const [kind, useSetup] of Object.entries(SETUPS))
  describe(`sessions in ${kind}`, () => {
    const setup = useSetup();
    const test = (name, check) => it(name, async () => withSessions(await setup(), check));

    describe('req.session', () => {
      test('creates no session for a visitor who only reads', async ({ ada }) => {
        const answer = await ada.visit((req) => {
          httpSessionOf(req).remove('x');
          req.session.nothing = undefined;
          return [req.session.cart, httpSessionOf(req).exists];
        });
        expect(answer).to.include({ body: '{"value":[null,false]}', setCookie: undefined });
      });

      test('sets the cookie at the first write, and only then', async ({ ada }) => {
        expect((await ada.visit(fillCart)).setCookie).to.match(/^SESSION=[\w-]{32}; Path=\/; HttpOnly; SameSite=Lax$/);
        expect((await ada.visit((req) => (req.session.n = 1))).setCookie).to.equal(undefined);
      });

      test('saves nested changes, deletions and a replacement', async ({ ada }) => {
        await ada.visit((req) => Object.assign(req.session, { cart: ['tea'], n: 1 }));
        await ada.visit((req) => [req.session.cart.push('milk'), delete req.session.n]);
        expect(await ada.read(properties)).to.eql({ cart: ['tea', 'milk'] });
        await ada.visit((req) => (req.session = { fresh: true }));
        expect(await ada.read(properties)).to.eql({ fresh: true });
      });

      test('saves a write that is made in the argument of res.end', async ({ ada }) => {
        const { headers } = await ada.visit((req, res) => res.end(String((req.session.n = 1))));
        expect(headers['content-length']).to.equal('1');
        expect(await ada.read(properties)).to.eql({ n: 1 });
      });

      test("keeps its cookie beside one in writeHead's argument", async ({ ada }) => {
        const { status, headers } = await ada.visit((req, res) => {
          fillCart(req);
          res.writeHead(201, { 'Set-Cookie': 'other=1' }).end();
        });
        expect([status, headers['set-cookie'].length]).to.eql([201, 2]);
      });

      test('streams a response whole, and saves what changed on the way', async ({ ada }) => {
        const { body } = await ada.visit((req, res) => {
          fillCart(req);
          function* chunks() {
            for (let n = 1; n <= 50; n++) yield String((req.session.n = n) % 10).repeat(n % 2 ? 10 : 20_000);
          }
          return pipeline(Readable.from(chunks(), { highWaterMark: 1 }), res);
        });
        expect(body).to.have.length(25 * 20_010);
        expect(await ada.read(properties)).to.eql({ cart: ['tea'], n: 50 });
      });

      test('keeps the keys of two overlapping requests', async ({ ada }) => {
        await ada.visit((req) => Object.assign(req.session, { a: 0, b: 0 }));
        const finish = await ada.slowly((req) => (req.session.a = 1));
        await ada.visit((req) => (req.session.b = 2));
        await finish();
        expect(await ada.read(properties)).to.eql({ a: 1, b: 2 });
      });

      for (const id of ['a'.repeat(32), 'never-issued', '%E0%A4%A', '"']) {
        test(`never adopts the id ${id}`, async ({ ada }) => {
          ada.cookie = `SESSION=${id}`;
          expect(await ada.read((req) => fillCart(req) && httpSessionOf(req).requestedIdIsInvalid)).to.equal(true);
          expect(ada.secret).not.to.equal(id);
          expect(await ada.read((req) => httpSessionOf(req).requestedIdIsInvalid)).to.equal(false);
        });
      }

      test('responds with 500 for a value that cannot be stored, and keeps the rest', async ({ ada, log }) => {
        await ada.visit(fillCart);
        expect((await ada.visit((req) => void (req.session.cart = [() => 1]))).status).to.equal(500);
        expect(log.join('\n')).to.contain('"cart" holds a function').and.not.contain(ada.secret);
        expect(await ada.read(properties)).to.eql({ cart: ['tea'] });
      });

      test('responds with 413 for a session past its size', async ({ ada }) => {
        await ada.visit(fillCart);
        expect((await ada.visit((req) => req.session.cart.push('x'.repeat(70_000)))).status).to.equal(413);
        expect(await ada.read(properties)).to.eql({ cart: ['tea'] });
      });

      test('says so when the first write comes after the headers', async ({ ada, log }) => {
        const late = ada.visit(async (req, res) => {
          await new Promise((written) => res.write('begun', written));
          fillCart(req);
          res.end();
        });
        expect(await late.catch((error) => error.code)).to.equal('ECONNRESET');
        expect(log.join('\n')).to.contain('the headers have been sent');
      });
    });

    describe('HttpSession', () => {
      test('keeps its attributes apart from req.session', async ({ ada }) => {
        await ada.visit((req) => {
          for (const name of ['user', '.user', '!.user']) httpSessionOf(req).set(name, `real ${name}`);
        });
        expect(await ada.read(properties)).to.eql({});
        await ada.visit((req) => (req.session.user = 'forged'));
        const seen = await ada.read((req) => ['user', '.user', '!.user'].map((name) => httpSessionOf(req).get(name)));
        expect(seen).to.eql(['real user', 'real .user', 'real !.user']);
      });

      test('keeps an attribute as it was set, and gives it to a caller of the store as text', async ({
        ada,
        store,
      }) => {
        await ada.visit((req) => {
          const list = ['set'];
          httpSessionOf(req).set('list', list);
          list.push('later');
        });
        await ada.visit((req) => (req.session.other = 1));
        expect(await ada.read((req) => httpSessionOf(req).get('list'))).to.eql(['set']);
        expect((await store.load(ada.id)).values.get('list')).to.equal('[1,["set"]]');
      });

      test("does not undo another request's change by setting an attribute to what it was", async ({ ada }) => {
        await ada.visit((req) => httpSessionOf(req).set('roles', ['ADMIN']));
        const finish = await ada.slowly((req) => httpSessionOf(req).set('roles', ['ADMIN']));
        await ada.visit((req) => httpSessionOf(req).set('roles', ['GUEST']));
        await finish();
        expect(await ada.read((req) => httpSessionOf(req).get('roles'))).to.eql(['GUEST']);
      });

      test('writes an attribute that was changed in place and set again', async ({ ada }) => {
        await ada.visit((req) => httpSessionOf(req).set('count', { n: 1 }));
        const finish = await ada.slowly((req) => {
          const count = httpSessionOf(req).get('count') as { n: number };
          count.n = 3;
          httpSessionOf(req).set('count', count);
        });
        await ada.visit((req) => httpSessionOf(req).set('count', { n: 2 }));
        await finish();
        expect(await ada.read((req) => httpSessionOf(req).get('count'))).to.eql({ n: 3 });
      });

      test('replaces an attribute that a request has spoilt in place', async ({ ada }) => {
        await ada.visit((req) => httpSessionOf(req).set('user', { name: 'ada' }));
        await ada.visit((req) => void Object.assign(httpSessionOf(req).get('user'), { greet() {} }));
        await ada.visit((req) => httpSessionOf(req).set('user', { name: 'bob' }));
        expect(await ada.read((req) => httpSessionOf(req).get('user'))).to.eql({ name: 'bob' });
      });

      test('reads the latest value, and shares none between sessions', async ({ ada, visitor }) => {
        const [bob, values] = [visitor(), []];
        for (const who of [ada, bob]) {
          await who.visit((req) => httpSessionOf(req).set('list', []));
          await who.visit((req) => values.push(httpSessionOf(req).get('list')));
        }
        expect(values[0]).not.to.equal(values[1]);
        await ada.visit((req) => httpSessionOf(req).set('list', [1]));
        expect(await ada.read((req) => httpSessionOf(req).get('list'))).to.eql([1]);
      });

      test('gives a cart filled before login a new id', async ({ ada, store }) => {
        await ada.visit(fillCart);
        const before = ada.copy();
        await ada.visit(logIn);
        expect(ada.id).not.to.equal(before.id);
        expect(await ada.read(properties)).to.eql({ cart: ['tea'] });
        expect(await before.read(properties)).to.eql({});
        expect((await store.findByPrincipal('ADA')).map(({ id }) => id)).to.eql([ada.id]);
      });

      test('changes no id where there is no session', async ({ ada }) => {
        expect((await ada.visit((req) => httpSessionOf(req).changeId())).setCookie).to.equal(undefined);
      });

      test('clears the cookie when invalidated, and frees the place', async ({ ada, store }) => {
        await ada.visit(logIn);
        expect((await ada.visit(logOut)).setCookie).to.match(/^SESSION=; Max-Age=0; Path=\//);
        expect(await store.findByPrincipal('ada')).to.eql([]);
      });

      test('starts afresh at a write after invalidate, even if that was not awaited', async ({ ada, store }) => {
        await ada.visit(fillCart);
        const { id } = ada;
        await ada.visit((req) => {
          const { session } = req;
          logOut(req);
          session.note = 'bye';
        });
        expect(await store.load(id)).to.equal(undefined);
        expect(await ada.read(properties)).to.eql({ note: 'bye' });
      });

      test("clears both kinds, and another request's keys too", async ({ ada }) => {
        await ada.visit(logIn);
        const finish = await ada.slowly((req) => {
          httpSessionOf(req).clear();
          req.session.kept = true;
        });
        await ada.visit(fillCart);
        await finish();
        expect(await ada.read((req) => [req.session, httpSessionOf(req).get('user')])).to.eql([{ kept: true }, null]);
      });

      test('shows the mark of expire()', async ({ ada, store }) => {
        await ada.visit(logIn);
        await store.expire(ada.id);
        const seen = await ada.read((req) => [httpSessionOf(req).expired, httpSessionOf(req).principalName]);
        expect(seen).to.eql([true, 'Ada']);
      });

      test('lets one of 20 simultaneous logins win under a limit of one', async ({ visitor, store }) => {
        const attempt = (name) => (req) => {
          const session = httpSessionOf(req);
          return session.store.withPrincipalLock(name, async () => {
            if ((await session.store.findByPrincipal(name)).length > 0) return false;
            session.principalName = name;
            await session.save();
            return true;
          });
        };
        const won = await Promise.all(
          Array.from({ length: 20 }, (_, n) => visitor().read(attempt(n % 2 ? 'ada' : 'ADA'))),
        );
        expect(won.filter(Boolean)).to.have.length(1);
        expect(await store.findByPrincipal('ada')).to.have.length(1);
      });

      const deaths = {
        logout: ({ ada }) => ada.visit(logOut),
        login: ({ ada }) => ada.visit(logIn),
        eviction: ({ ada, store }) => store.delete(ada.id),
      };
      const lateActs = {
        writes: (req) => (req.session.late = true),
        'logs in': logIn,
        'logs out': logOut,
        'logs out and writes': async (req) => [await logOut(req), fillCart(req)],
      };
      for (const [death, kill] of Object.entries(deaths)) {
        for (const [act, handler] of Object.entries(lateActs)) {
          test(`revives nothing and sets no cookie when a request ${act} after ${death}`, async ({ ada, store }) => {
            await ada.visit(fillCart);
            const { id } = ada;
            const finish = await ada.slowly(handler);
            await kill({ ada, store });
            expect(await finish()).to.include({ status: 200, setCookie: undefined });
            expect(await store.load(id)).to.equal(undefined);
            expect(await store.findByPrincipal('ada')).to.have.length(death === 'login' ? 1 : 0);
          });
        }
      }

      test('withholds a new cookie whose session died before the response', async ({ ada, store }) => {
        const { setCookie } = await ada.visit(async (req) => {
          await logIn(req);
          await httpSessionOf(req).save();
          await store.delete(httpSessionOf(req).id);
        });
        expect(setCookie).to.equal(undefined);
      });
    });
  });
