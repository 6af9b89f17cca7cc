import { createHash } from 'node:crypto';
import { rejects } from 'node:assert/strict';
import { expect } from 'chai';
import express from 'express';
import express4 from 'express-4';
import session from 'express-session';
import 'haricot/passport';
import { AuthenticationEventPublisher } from 'haricot/security';
import { auditRoutes, trace } from 'haricot/security/inspect';
import { defineBean } from 'haricot';
import { Strategy as LocalStrategy } from 'passport-local';
import OAuth2Strategy from 'passport-oauth2';
import { Browser, HTML } from '../support/browser.js';
import { useMountedSecurity } from '../support/mounted-security.js';
import { echo } from '../support/secured-app.js';
import { useServer } from '../support/serve.js';

describe("Passport's strategies in a chain", () => {
  const { start, serve, log } = useMountedSecurity();
  const provider = useServer(
    express()
      .get('/authorize', ({ query }, res) =>
        res.redirect(`${query.redirect_uri}?code=${query.code_challenge}&state=${query.state}`),
      )
      .post('/token', express.urlencoded(), ({ body }, res) => {
        const isProven = createHash('sha256').update(body.code_verifier).digest('base64url') === body.code;
        res.status(isProven ? 200 : 400).json(isProven ? { access_token: 't0ken' } : { error: 'invalid_grant' });
      }),
  );
  const local = () =>
    new LocalStrategy((username, password, done) => {
      if (username === 'broken') return done(new Error('down'));
      done(null, password === 'pw' && { id: 1, username, password });
    });
  const oauth2 = () =>
    new OAuth2Strategy(
      {
        authorizationURL: `${provider.url}/authorize`,
        tokenURL: `${provider.url}/token`,
        clientID: 'app',
        callbackURL: '/login/oauth2/callback',
        state: true,
        pkce: true,
      },
      (_access, _refresh, _profile, done) => done(null, { id: 42 }),
    );

  async function open(app = express(), configure = (http) => http) {
    const events = [];
    const publisher = {
      publishAuthenticationSuccess: ({ name }) => events.push(name),
      publishAuthenticationFailure: ({ name }, token) => events.push(`${name} ${token.name} ${token.credentials}`),
    };
    const security = await start(
      (http) =>
        configure(http)
          .authorizeHttpRequests((rules) => rules.requestMatchers('/login/**').permitAll().anyRequest().authenticated())
          .passport((passport) =>
            passport.form(local()).redirect(oauth2(), (login) => login.options({ scope: 'email' }).label('A & B')),
          ),
      defineBean(AuthenticationEventPublisher, () => publisher),
    );
    const { browser } = await serve(app.use(security).use(echo));
    const login = async (username, password, query = '') =>
      browser.post(`/login/local${query}`, { form: { username, password, _csrf: await browser.csrfToken() } });
    const authorize = async () => {
      const { location } = await browser.get('/login/oauth2');
      expect(location).to.include('scope=email');
      const back = new URL((await new Browser(provider.url).get(location.slice(provider.url.length))).location);
      return back.pathname + back.search;
    };
    return { browser, login, authorize, events, context: security.context };
  }

  const apps = {
    'Express 5': () => express(),
    'Express 4': () => express4(),
    'express-session and a parser': () =>
      express4().use(
        express4.urlencoded({ extended: true }),
        session({ secret: 's', resave: false, saveUninitialized: false }),
      ),
  };
  for (const [name, createApp] of Object.entries(apps)) {
    it(`logs in with passport-local, on ${name}`, async () => {
      const { browser, login, events } = await open(createApp());
      expect((await browser.get('/page', HTML)).location).to.equal('/login');
      expect((await browser.get('/login')).body)
        .to.include('action="/login/local"')
        .and.include('A &amp; B');
      expect((await login('eve', 'no')).location).to.equal('/login?error');
      const before = [...browser.cookies.values()];
      expect((await login('eve', 'pw')).location).to.equal('/page');
      expect([...browser.cookies.values()]).not.to.deep.equal(before);
      expect((await browser.get('/page')).body).to.equal('GET /page eve');
      expect(events).to.deep.equal(['BadCredentialsException eve undefined', 'eve']);
    });

    it(`logs in with passport-oauth2, state and PKCE, on ${name}`, async () => {
      const { browser, authorize, events } = await open(createApp());
      await authorize();
      const callback = await authorize();
      expect((await browser.get(callback)).location).to.equal('/');
      expect((await browser.get('/page')).body).to.equal('GET /page 42');
      expect(events).to.deep.equal(['42']);
      expect((await browser.get(callback)).location).to.equal('/login?error');
    });
  }

  it('refuses another state, a wrong code and a denial', async () => {
    const { browser, authorize } = await open();
    for (const [from, to] of [
      ['state=', 'state=x'],
      ['code=', 'code=x'],
      ['code=', 'error=access_denied&x='],
    ]) {
      expect((await browser.get((await authorize()).replace(from, to))).location).to.equal('/login?error');
    }
    expect((await browser.get('/page', HTML)).location).to.equal('/login');
  });

  it("logs a strategy's error", async () => {
    expect((await (await open()).login('broken', 'pw')).location).to.equal('/login?error');
    expect(log.join()).to.include('could not be checked');
  });

  it('throttles the name that the strategy checks', async () => {
    const { login, browser } = await open(express(), (http) => http.loginThrottling());
    for (let count = 0; count < 11; count++) await login('eve', 'no', `?username=other${count}`);
    await login('eve', 'pw');
    expect((await browser.get('/page', HTML)).location).to.equal('/login');
    expect((await login('sam', 'pw')).location).to.equal('/page');
  });

  it('goes on when a strategy passes', async () => {
    const passing = {
      name: 'maybe',
      authenticate() {
        this.pass();
      },
    };
    const { browser } = await open(express(), (http) => http.passport((passport) => passport.redirect(passing)));
    expect((await browser.get('/login/maybe')).body).to.equal('GET /login/maybe nobody');
  });

  it('shows in the audit and in a trace', async () => {
    const { context } = await open();
    expect((await auditRoutes(context)).endpoints.map(({ endpoint }) => endpoint).join())
      .to.include('POST /login/local')
      .and.include('GET /login/oauth2/callback');
    const { caller } = await trace(context, { path: '/login/local', login: { username: 'eve', password: 'pw' } });
    expect(caller.name).to.equal('eve');
    expect((await trace(context, { path: '/login/oauth2/callback?code=1' })).answer.status).to.equal(302);
  });

  it('refuses what is not a strategy, and two at one URL', async () => {
    for (const add of [
      (passport) => passport.form(LocalStrategy),
      (passport) => passport.form(local()).form(local()),
    ]) {
      await rejects(
        start((http) => http.passport(add)),
        /Passport strateg/,
      );
    }
  });
});
