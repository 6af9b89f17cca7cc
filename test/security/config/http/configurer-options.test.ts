import { expect } from 'chai';
import { Router } from 'express';
import {
  CookieCsrfTokenRepository,
  HttpSessionCsrfTokenRepository,
  httpStatusEntryPoint,
  lastAuthenticationFailure,
  NullRequestCache,
  RequestCache,
} from 'haricot/security';
import { HTML } from '../../../support/browser.js';
import { appWith, visit } from '../../../support/secured-app.js';

const routes = Router()
  .get('/open/form', (_req, res) => res.json(res.locals._csrf))
  .get('/open/failure', (req, res) => res.json(lastAuthenticationFailure(req)))
  .all('/open/caller', (req, res) => res.json({ details: req.authentication?.details }))
  .all('/open/count', (req, res) => {
    const session = req.session as { count?: number };
    res.json((session.count = (session.count ?? 0) + 1));
  });

const rules = (http) =>
  http.authorizeHttpRequests((rules) =>
    rules
      .requestMatchers('/open/**')
      .permitAll()
      .requestMatchers('/admin/**', '/api/admin')
      .hasRole('ADMIN')
      .anyRequest()
      .authenticated(),
  );
const appOf = (configure) => appWith([(http) => configure(rules(http))], routes);

/** Runs a test with one visitor, and with a way to make more. */
const on = (configure, test) => visit(appOf(configure), ({ browser }) => test(browser(), browser));
const json = async (page) => JSON.parse((await page).body);
const answer = (text) => (_req, res) => res.status(418).send(text);
const credentials = { username: 'ada', password: 'ada-pw' };

describe('formLogin()', () => {
  it('ends at defaultSuccessUrl only where no page asked for the login', () =>
    on(
      (http) => http.formLogin((form) => form.defaultSuccessUrl('/home')),
      async (ada, browser) => {
        await ada.get('/wanted?a=1', HTML);
        expect((await ada.login('ada', 'ada-pw')).location).to.equal('/wanted?a=1');
        expect((await browser().login('ada', 'ada-pw')).location).to.equal('/home');
      },
    ));

  it('puts its names on the generated page, and keeps details and the last failure', () =>
    on(
      (http) =>
        http.formLogin((form) =>
          form
            .loginProcessingUrl('/in')
            .usernameParameter('email')
            .authenticationDetailsSource(async (req) => req.method),
        ),
      async (ada) => {
        expect((await ada.get('/login')).body)
          .to.include('action="/in"')
          .and.include('name="email"');
        const _csrf = await ada.csrfToken();
        await ada.post('/in', { form: { email: 'ada', password: 'no', _csrf } });
        expect(await json(ada.get('/open/failure'))).to.include({ name: 'BadCredentialsException' });
        await ada.post('/in', { json: { email: 'ada', password: 'ada-pw', _csrf } });
        expect(await json(ada.get('/open/caller'))).to.deep.equal({ details: 'POST' });
      },
    ));

  it('does not start with a page that is not a path', async () => {
    expect((await appOf((http) => http.formLogin((form) => form.loginPage('signin'))).failure()).code).to.equal(
      'INVALID_URL',
    );
  });
});

describe('httpBasic()', () => {
  it('takes an entry point and a details source', () =>
    on(
      (http) =>
        http.httpBasic((basic) =>
          basic.authenticationEntryPoint(answer('who?')).authenticationDetailsSource(() => 'mine'),
        ),
      async (ada) => {
        for (const options of [{}, { basic: 'ada:no' }]) expect((await ada.get('/x', options)).body).to.equal('who?');
        expect(await json(ada.get('/open/caller', { basic: 'ada:ada-pw' }))).to.deep.equal({ details: 'mine' });
      },
    ));

  it('quotes its realm', () =>
    on(
      (http) => http.httpBasic((basic) => basic.realmName('a "b"')),
      async (ada) => {
        expect((await ada.get('/x')).headers['www-authenticate']).to.equal('Basic realm="a \\"b\\""');
      },
    ));
});

describe('logout()', () => {
  it('takes a matcher and handlers, and can keep the session', () => {
    const left = [];
    const customize = (logout) =>
      logout
        .logoutRequestMatcher('GET', '/leave')
        .invalidateHttpSession(false)
        .addLogoutHandler((_req, _res, caller) => left.push(caller?.name))
        .defaultLogoutSuccessHandlerFor(answer('bye'), (req) => 'quiet' in req.query);
    return on(
      (http) => http.formLogin().logout(customize),
      async (ada) => {
        await ada.login('ada', 'ada-pw');
        await ada.get('/open/count');
        expect((await ada.get('/leave')).location).to.equal('/login?logout');
        expect((await ada.get('/x', HTML)).location).to.equal('/login');
        expect(await json(ada.get('/open/count'))).to.equal(2);
        expect((await ada.get('/leave?quiet')).body).to.equal('bye');
        expect(left).to.deep.equal(['ada', undefined]);
      },
    );
  });
});

describe('anonymous()', () => {
  it('takes a principal and authorities', () => {
    const configure = (http) =>
      http
        .anonymous((anonymous) => anonymous.principal('guest').authorities('ROLE_GUEST'))
        .authorizeHttpRequests((rules) =>
          rules.anyRequest().access((caller) => caller.name === 'guest' && caller.authorities.includes('ROLE_GUEST')),
        );
    return visit(appWith([configure]), async ({ browser }) => expect((await browser().get('/x')).status).to.equal(200));
  });
});

describe('requestCache()', () => {
  const formLogin = (http) => http.formLogin();
  for (const [name, app] of Object.entries({
    'a cache': appOf((http) => http.formLogin().requestCache((cache) => cache.requestCache(new NullRequestCache()))),
    'a bean': appOf(formLogin).withBean(RequestCache, () => new NullRequestCache()),
    'disable()': appOf((http) => http.formLogin().requestCache((cache) => cache.disable())),
  })) {
    it(`obeys ${name}`, () =>
      visit(app, async ({ browser }) => {
        const ada = browser();
        await ada.get('/wanted', HTML);
        expect((await ada.login('ada', 'ada-pw')).location).to.equal('/');
      }));
  }
});

describe('securityContext()', () => {
  it('saves, loads and forgets a login through an async repository', () => {
    let kept;
    const repository = { load: async () => kept, save: async (_req, _res, caller) => void (kept = caller) };
    return on(
      (http) => http.formLogin().securityContext((context) => context.securityContextRepository(repository)),
      async (ada, browser) => {
        await ada.login('ada', 'ada-pw');
        expect((await browser().get('/x')).body).to.equal('GET /x ada');
        await ada.logout();
        expect(kept).to.equal(undefined);
      },
    );
  });
});

describe('exceptionHandling()', () => {
  it('chooses entry points and denied handlers by request', () => {
    const customize = (errors) =>
      errors
        .defaultAuthenticationEntryPointFor(httpStatusEntryPoint(401), '/api/**')
        .defaultAccessDeniedHandlerFor(answer('api'), '/api/**')
        .defaultAccessDeniedHandlerFor(answer('panel'), '/admin/panel');
    return on(
      (http) => http.formLogin().exceptionHandling(customize),
      async (bob) => {
        expect((await bob.get('/api/x', HTML)).status).to.equal(401);
        expect((await bob.get('/x', HTML)).location).to.equal('/login');
        await bob.login('bob', 'bob-pw');
        expect((await bob.get('/api/admin')).body).to.equal('api');
        expect((await bob.get('/admin/panel')).body).to.equal('panel');
        expect((await bob.get('/admin/x')).status).to.equal(403);
      },
    );
  });
});

describe('csrf()', () => {
  it('gives templates the token and its names in res.locals', () =>
    on(
      (http) =>
        http.csrf((csrf) => csrf.csrfTokenRepository(new HttpSessionCsrfTokenRepository({ parameterName: 't' }))),
      async (ada) => {
        const { token, ...names } = await json(ada.get('/open/form'));
        expect(names).to.deep.equal({ parameterName: 't', headerName: 'X-CSRF-TOKEN' });
        expect((await ada.post('/open/x', { form: { t: token } })).status).to.equal(200);
      },
    ));

  it('keeps the token in an HttpOnly cookie, with no session', () =>
    on(
      (http) => http.csrf((csrf) => csrf.csrfTokenRepository(new CookieCsrfTokenRepository({ cookieName: 'T' }))),
      async (ada, browser) => {
        const page = await ada.get('/open/form');
        expect(page.headers['set-cookie']).to.have.length(1);
        expect(page.headers['set-cookie'][0]).to.match(/^T=.*HttpOnly/);
        const headers = { 'x-xsrf-token': (await json(page)).token };
        expect((await ada.post('/open/x', { headers })).status).to.equal(200);
        expect((await browser().post('/open/x', { headers })).status).to.equal(403);
      },
    ));

  it('protects the chosen requests, but for the ignored ones as they are spelled', () =>
    on(
      (http) =>
        http.csrf((csrf) => csrf.requireCsrfProtectionMatcher('/open/a/**').ignoringRequestMatchers('/open/a/hook')),
      async (ada) => {
        for (const [path, status] of Object.entries({
          '/open/a/x': 403,
          '/open/a/hook': 200,
          '/open/a/HOOK': 403,
          '/open/b': 200,
        }))
          expect((await ada.post(path)).status, path).to.equal(status);
      },
    ));

  it("accepts a single-page app's first POST, and its first after a login and a logout", () =>
    on(
      (http) => http.formLogin().csrf((csrf) => csrf.spa()),
      async (ada) => {
        const token = () => ada.cookies.get('XSRF-TOKEN');
        const post = (path, json?, sent = token()) => ada.post(path, { json, headers: { 'x-xsrf-token': sent } });
        expect((await ada.get('/open/x')).headers['set-cookie'][0]).not.to.include('HttpOnly');
        expect((await post('/open/x')).status).to.equal(200);
        for (const [path, caller] of [
          ['/login', 'ada'],
          ['/logout', 'nobody'],
        ]) {
          const old = token();
          expect((await post(path, credentials)).status).to.equal(302);
          expect((await post('/open/x')).body).to.equal(`POST /open/x ${caller}`);
          expect((await post('/open/x', undefined, old)).status).to.equal(403);
        }
        expect((await ada.login('ada', 'ada-pw')).location).to.equal('/');
      },
    ));
});
