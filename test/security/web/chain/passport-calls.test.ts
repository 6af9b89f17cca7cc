import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import { useMountedSecurity } from '../../../support/mounted-security.js';

describe("Passport's calls", () => {
  const { start, serve } = useMountedSecurity();

  async function open(before = [], after = [], configure = (http) => http) {
    const reply = (req, res) => (error?) =>
      res.json(error ? (error.code ?? error.name) : [req.isAuthenticated(), req.authentication?.name ?? null]);
    const app = express()
      .use([express.json(), ...before, await start((http) => configure(http).csrf((csrf) => csrf.disable())), ...after])
      .post('/in', (req, res) => req.logIn(req.body.user, req.body.options, reply(req, res)))
      .post('/out', (req, res) => req.logOut(req.body.options, reply(req, res)))
      .post('/once', (req, res) => req.login(req.body.user, { session: false }, () => res.json(req.user)))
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

  it('keeps the hash out of req.user with session: false', async () => {
    expect(await (await open())('/once', { user: { id: 1, password: 'x', passwordHash: 'y' } })).to.deep.equal({
      id: 1,
    });
  });

  it('refuses a disabled user, however the database spells the flag', async () => {
    const send = await open();
    for (const enabled of ['0', 'false', 'f', 'N', null])
      expect(await send('/in', { user: { id: 1, enabled } }), String(enabled)).to.equal('DisabledException');
    expect(await send('/in', { user: { id: 1, isEnabled: false } })).to.equal('DisabledException');
    expect(await send('/in', { user: { id: 1, enabled: 1 } })).to.deep.equal([true, '1']);
  });

  const remembering = (http) => http.rememberMe((remember) => remember.key('k'.repeat(32)).alwaysRemember(true));

  it('does not remember a user as their namesake in the UserDetailsService', async () => {
    const send = await open([], [], remembering);
    expect(await send('/in', { user: { username: 'ada' } })).to.deep.equal([true, 'ada']);
    send.browser.cookies.delete('SESSION');
    expect(await send('/me')).to.deep.equal([false, null]);
  });

  // Before 0.6 the session manager takes no options, and before 0.5.1 only `req._passport` leads to it.
  const manager = {
    _serializeUser: (user, _req, done) => done(null, user.id),
    logIn(req, user, done) {
      req.session.passport = { user: user.id };
      done();
    },
    logOut(req, done) {
      delete req.session.passport.user;
      done();
    },
  };
  const versions = { '0.4': { _passport: { instance: { _sm: manager } } }, '0.5': { _sessionManager: manager } };
  for (const [version, fields] of Object.entries(versions)) {
    it(`leaves the login to Passport ${version}`, async () => {
      const initialize = (req, _res, next) => {
        Object.assign(req, fields, req.session.passport?.user && { user: { id: req.session.passport.user } });
        next();
      };
      const send = await open([sessions()], [initialize]);
      expect(await send('/in', { user: { id: 1 } })).to.deep.equal([true, null]);
      await send('/out');
      expect(await send('/me')).to.deep.equal([false, null]);
    });
  }
});
