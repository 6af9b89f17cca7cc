import { expect } from 'chai';
import { Router } from 'express';
import {
  AbstractAuthenticationFilterConfigurer,
  AbstractAuthenticationProcessingFilter,
  authenticateRequest,
  Authentication,
  BadCredentialsException,
  baseUrlOf,
  FactorRequiredException,
  FormLoginConfigurer,
  getParameter,
  html,
  HttpSecurity,
  pendingLogin,
  requestMatcher,
  SessionRegistry,
  Throttle,
  UsernamePasswordAuthenticationFilter,
  UsernamePasswordAuthenticationToken,
  type Customizer,
} from 'haricot/security';
import { appWith, visit } from '../../../support/secured-app.js';

class LinkToken extends Authentication {}

class LinkFilter extends AbstractAuthenticationProcessingFilter {
  async attemptAuthentication(req) {
    return this.authenticate(req, new LinkToken({ credentials: await getParameter(req, 'key') }));
  }
}

const links = {
  supports: (type) => type === LinkToken,
  authenticate({ credentials }) {
    if (credentials !== 'good') throw new BadCredentialsException();
    return new LinkToken({ principal: 'carol', authenticated: true });
  },
};

class LinkLoginConfigurer extends AbstractAuthenticationFilterConfigurer {
  constructor() {
    super(new LinkFilter('/link'), '/link');
  }

  override init(http) {
    http
      .authenticationProvider(links)
      .addLoginPageSection({ render: () => html`<a href="/link">Link</a>`, messages: { sent: { text: 'Sent.' } } });
    return super.init(http);
  }

  protected override createLoginProcessingUrlMatcher(url) {
    return requestMatcher('GET', url);
  }
}

declare module 'haricot/security' {
  interface HttpSecurity {
    linkLogin(customizer?: Customizer<LinkLoginConfigurer>): this;
  }
}
HttpSecurity.register('linkLogin', LinkLoginConfigurer);

const PAGE = { headers: { accept: 'text/html' } };
const basic = (name) => ({ headers: { authorization: `Basic ${btoa(`${name}:${name}-pw`)}` } });
const app = (configure, routes = Router()) =>
  appWith(
    [
      (http) =>
        configure(
          http
            .csrf((csrf) => csrf.disable())
            .authorizeHttpRequests((rules) =>
              rules.requestMatchers('/open/**').permitAll().anyRequest().authenticated(),
            ),
        ),
    ],
    routes,
  );
const logIn = (browser, username, more = {}) =>
  browser.post('/login', { form: { username, password: `${username}-pw`, ...more } });

describe('a login starter', () => {
  it('gets a page, an entry point and a GET callback without form login', () =>
    visit(
      app((http) => http.linkLogin()),
      async ({ browser }) => {
        const carol = browser();
        expect((await carol.get('/private', PAGE)).headers.location).to.equal('/login');
        expect((await carol.get('/login?sent')).body)
          .to.include('>Link</a>')
          .and.include('Sent.')
          .and.not.include('Password');
        expect((await carol.get('/link?key=bad')).headers.location).to.equal('/login?error');
        expect((await carol.get('/link?key=good')).headers.location).to.equal('/private');
        expect((await carol.get('/private')).body).to.equal('GET /private carol');
      },
    ));

  it('shares the page with form login, which comes first', () =>
    visit(
      app((http) => http.linkLogin().formLogin()),
      async ({ browser }) => {
        expect((await browser().get('/login')).body).to.match(/Password[^]*"separator"[^]*>Link</);
      },
    ));

  it("leaves the app's own login page in place", () =>
    visit(
      app((http) => http.linkLogin().formLogin((form) => form.loginPage('/login').permitAll())),
      async ({ browser }) => {
        expect((await browser().get('/login')).body).to.equal('GET /login nobody');
      },
    ));

  it('is throttled with the chain', () =>
    visit(
      app((http) => http.linkLogin().loginThrottling((limits) => limits.byAddress({ maxFailures: 1 }))),
      async ({ browser }) => {
        await browser().get('/link?key=bad');
        expect((await browser().get('/link?key=good')).status).to.equal(429);
      },
    ));

  it('cannot take the name of another method', () => {
    expect(() => HttpSecurity.register('formLogin', LinkLoginConfigurer)).to.throw('already has');
    expect(() => HttpSecurity.register('linkLogin', FormLoginConfigurer)).to.throw('already has');
  });

  it('logs in for one request, even where sessions are required', () => {
    const keys = (req, res, next) =>
      authenticateRequest(req, res, new LinkToken({ credentials: 'good' })).then(() => next(), next);
    const configure = (http) =>
      http
        .authenticationProvider(links)
        .addFilterBefore(keys, UsernamePasswordAuthenticationFilter)
        .sessionManagement((sessions) => sessions.maximumSessions(1));
    return visit(app(configure), async ({ browser }) => {
      const { body, headers } = await browser().get('/x');
      expect([body, headers['set-cookie']]).to.deep.equal(['GET /x carol', undefined]);
    });
  });

  it('keeps no session for a transient token', () => {
    class OnceToken extends Authentication {
      override get transient() {
        return true;
      }
    }
    const routes = Router().get('/open/once', async (req, _res, next) => {
      await req.login(new OnceToken({ principal: 'job', authenticated: true }));
      next();
    });
    return visit(
      app((http) => http, routes),
      async ({ browser }) => {
        const { body, headers } = await browser().get('/open/once');
        expect([body, headers['set-cookie']]).to.deep.equal(['GET /open/once job', undefined]);
      },
    );
  });

  it('throttles its own requests and guesses', () => {
    const throttle = new Throttle('texts', { perAccount: 2, perAddress: 100, windowSeconds: 60 });
    const routes = Router()
      .get('/open/send/:name', (req, res) => throttle.count(req, req.params.name).then(() => res.end()))
      .get('/open/guess/:name', (req) =>
        throttle.attempt(req, req.params.name, () => Promise.reject(new BadCredentialsException())),
      );
    return visit(
      app((http) => http, routes),
      async ({ browser }) => {
        const statuses = [];
        for (const action of ['send', 'guess']) {
          for (const name of ['ada', 'ADA', 'ada', 'bob'])
            statuses.push((await browser().get(`/open/${action}/${name}`)).status);
        }
        expect(statuses).to.deep.equal([200, 200, 429, 200, 403, 403, 429, 403]);
      },
    );
  });

  it('learns the base URL, and ignores an untrusted proxy', () =>
    visit(
      app(
        (http) => http,
        Router().get('/open/base', (req, res) => res.send(baseUrlOf(req))),
      ),
      async ({ browser, url }) => {
        expect((await browser().get('/open/base', { headers: { 'x-forwarded-host': 'other.example' } })).body).to.equal(
          url,
        );
      },
    ));
});

describe('a login step', () => {
  const routes = () =>
    Router()
      .post('/open/login', async (req, res) => res.send((await req.login('ada', 'ada-pw')).name))
      .post('/open/factor', async (req, res) => {
        const first = await pendingLogin(req);
        if (first) await req.login(new LinkToken({ principal: first.principal, authenticated: true }));
        res.send(req.authentication?.name ?? 'nobody');
      });
  const withStep = (step) =>
    app(
      (http) =>
        http
          .formLogin()
          .httpBasic()
          .rememberMe((remember) => remember.key('k'.repeat(40)))
          .sessionManagement((sessions) => sessions.maximumSessions(9))
          .addLoginStep(step),
      routes(),
    );
  const secondFactor = (login) => {
    if (!(login instanceof LinkToken)) throw new FactorRequiredException('/open/factor');
  };

  it('sees each way in once', () => {
    const seen = [];
    return visit(
      withStep((login, { perRequest }) => void seen.push(`${login.constructor.name} ${perRequest}`)),
      async ({ browser }) => {
        const [ada, later] = [browser(), browser()];
        await logIn(ada, 'ada', { 'remember-me': 'on' });
        later.cookies.set('remember-me', ada.cookies.get('remember-me'));
        await later.get('/x');
        await browser().get('/x', basic('ada'));
        await browser().post('/open/login');
        const password = 'UsernamePasswordAuthenticationToken';
        expect(seen).to.deep.equal([
          `${password} false`,
          'RememberMeAuthenticationToken false',
          `${password} true`,
          `${password} false`,
        ]);
      },
    );
  });

  it('amends the login', () =>
    visit(
      withStep(() => UsernamePasswordAuthenticationToken.authenticated('amended', undefined, [])),
      async ({ browser }) => {
        const ada = browser();
        await logIn(ada, 'ada');
        expect((await ada.get('/x')).body).to.equal('GET /x amended');
      },
    ));

  it('refuses the login if it returns something else', () =>
    visit(
      withStep(() => false),
      async ({ browser }) => {
        expect((await logIn(browser(), 'ada')).headers.location).to.equal('/login?error');
      },
    ));

  it('asks for a further factor, which no way in skips', () =>
    visit(withStep(secondFactor), async ({ browser }) => {
      const ada = browser();
      await ada.get('/private', PAGE);
      const before = [...ada.cookies.values()];
      expect((await logIn(ada, 'ada', { 'remember-me': 'on' })).headers.location).to.equal('/open/factor');
      expect([...ada.cookies.values()])
        .to.have.length(1)
        .and.not.deep.equal(before);
      expect((await ada.get('/open/x')).body).to.equal('GET /open/x nobody');
      expect((await ada.post('/open/factor')).body).to.equal('ada');
      expect((await browser().get('/x', basic('ada'))).status).to.equal(401);
      expect((await browser().post('/open/login')).headers.location).to.equal('/open/factor');
    }));

  it('loses the pending login to a revocation', () =>
    visit(withStep(secondFactor), async ({ browser, context }) => {
      const ada = browser();
      await logIn(ada, 'ada');
      await context.getBean(SessionRegistry).expireAllSessions('ada');
      expect((await ada.post('/open/factor')).body).to.equal('nobody');
    }));
});
