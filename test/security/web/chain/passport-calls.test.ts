import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import { useMountedSecurity } from '../../../support/mounted-security.js';

describe("Passport's calls", () => {
  const { start, serve } = useMountedSecurity();

  async function open(before = [], after = []) {
    const reply = (req, res) => (error?) =>
      res.json(error ? (error.code ?? error.name) : [req.isAuthenticated(), req.authentication?.name ?? null]);
    const app = express()
      .use([express.json(), ...before, await start((http) => http.csrf((csrf) => csrf.disable())), ...after])
      .post('/in', (req, res) => req.logIn(req.body.user, req.body.options, reply(req, res)))
      .post('/out', (req, res) => req.logOut(req.body.options, reply(req, res)))
      .post('/me', (req, res) => reply(req, res)())
      .post('/user', (req, res) => res.json(req.user))
      .post('/count', (req, res) => res.json((req.session.count = (req.session.count ?? 0) + 1)))
      .post('/throw', (req) => req.login({ id: 1 }, () => JSON.parse('{')));
    const { browser } = await serve(app);
    return Object.assign(async (path, json = {}) => JSON.parse((await browser.post(path, { json })).body), { browser });
  }

  it('logs in a row by its id, and not by its display name, without its hash', async () => {
    const send = await open();
    expect(await send('/in', { user: { id: 7, name: 'Ada', passwordHash: 'x' } })).to.deep.equal([true, '7']);
    expect(await send('/me')).to.deep.equal([true, '7']);
    expect(await send('/user')).to.deep.equal({ id: 7, name: 'Ada' });
    expect(await send('/out')).to.deep.equal([false, null]);
    expect(await send('/me')).to.deep.equal([false, null]);
  });

  it('refuses what is not a user, and a disabled one', async () => {
    const send = await open();
    for (const user of ['ada', null, false, {}, { id: {} }])
      expect(await send('/in', { user })).to.equal('INVALID_USER');
    expect(await send('/in', { user: { id: 1, enabled: 0 } })).to.equal('DisabledException');
    expect(await send('/me')).to.deep.equal([false, null]);
  });

  it('keeps no login with session: false', async () => {
    const send = await open();
    expect(await send('/in', { user: { id: 1 }, options: { session: false } })).to.deep.equal([true, '1']);
    expect(await send('/me')).to.deep.equal([false, null]);
  });

  const sessions = () => session({ secret: 's', resave: false, saveUninitialized: false });
  for (const [name, before] of Object.entries({ Haricot: [], 'express-session': [sessions()] })) {
    it(`keeps the data of ${name} at a logout with keepSessionInfo`, async () => {
      const send = await open(before);
      await send('/count');
      await send('/in', { user: { id: 1 } });
      await send('/out', { options: { keepSessionInfo: true } });
      expect([await send('/count'), await send('/me')]).to.deep.equal([2, [false, null]]);
      await send('/out');
      expect(await send('/count')).to.equal(1);
    });
  }

  it("sends a callback's exception to the error handlers", async () => {
    expect((await (await open()).browser.post('/throw')).status).to.equal(500);
  });

  it('takes the login of passport.authenticate() in a route', async () => {
    const passport = new Passport().use(new LocalStrategy((username, _password, done) => done(null, { username })));
    const send = await open(
      [],
      [express.Router().post('/local', passport.authenticate('local'), (_req, res) => res.json(1))],
    );
    await send('/local', { username: 'eve', password: 'pw' });
    expect(await send('/me')).to.deep.equal([true, 'eve']);
  });

  it('leaves the login to a Passport that serializes its own users', async () => {
    const passport = new Passport();
    passport.serializeUser((user, done) => done(null, user.id));
    passport.deserializeUser((id, done) => done(null, { id }));
    const send = await open([sessions()], [passport.session()]);
    await send('/in', { user: { id: 1 } });
    expect(await send('/me')).to.deep.equal([true, null]);
    await send('/out');
    expect(await send('/me')).to.deep.equal([false, null]);
  });
});
