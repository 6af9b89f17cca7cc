import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import compression from 'compression';
import express, { Router } from 'express';
import { Order, Scope, token } from 'haricot';
import {
  AbstractHttpConfigurer,
  AccessDeniedException,
  AuthorizationFilter,
  BasicAuthenticationFilter,
  CsrfFilter,
  DaoAuthenticationProvider,
  EnableWebSecurity,
  FilterChainProxy,
  HttpFirewall,
  HttpSecurity,
  ProviderManager,
  RequestRejectedException,
  SecurityFilterChain,
  UsernamePasswordAuthenticationFilter,
  WebSecurityCustomizer,
} from 'haricot/security';
import { HTML } from '../../../support/browser.js';
import { appWith, user, usersOf, visit } from '../../../support/secured-app.js';

const locked = (http) => http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated()).httpBasic();
const customized = (customizer) => appWith().withBean(WebSecurityCustomizer, () => customizer);
const failureOf = (runner) => runner.run(() => expect.fail('It started.')).catch((error) => error.message);
const statusFor = async (browser, path, name) => (await browser().get(path, { basic: `${name}:${name}-pw` })).status;

describe('WebSecurity', () => {
  it('gives ignored requests no filter, but still the firewall', () =>
    visit(
      customized((web) => web.ignoring().requestMatchers('/css/**').requestMatchers('/ping')),
      async ({ browser }) => {
        const page = await browser().get('/css/a.css', { basic: 'ada:ada-pw' });
        expect(page.body).to.equal('GET /css/a.css nobody');
        expect(page.headers).not.to.have.property('x-frame-options');
        expect((await browser().post('/ping')).status).to.equal(200);
        expect((await browser().get('/css/../x')).status).to.equal(400);
        expect((await browser().get('/CSS/a.css')).status).to.equal(401);
      },
    ));

  const firewall = {
    check(req) {
      if (req.get('X-Old-Client')) throw new RequestRejectedException('Too old.');
    },
  };
  for (const [how, app] of Object.entries({
    bean: appWith().withBean(HttpFirewall, () => firewall),
    customizer: customized((web) => web.httpFirewall(firewall)),
  })) {
    it(`takes a firewall from a ${how}`, () =>
      visit(app, async ({ browser }) => {
        expect((await browser().get('/', { headers: { 'x-old-client': '1' } })).status).to.equal(400);
        expect(await statusFor(browser, '/a;b', 'ada')).to.equal(200);
      }));
  }

  it('refuses a change after start-up', async () => {
    let kept;
    await customized((web) => void (kept = web)).run(() => {
      expect(() => kept.ignoring().requestMatchers('/x')).to.throw('too late');
      expect(() => kept.httpFirewall(firewall)).to.throw('too late');
      expect(() => kept.debug()).to.throw('too late');
    });
  });

  it('logs the chain, the filters and the decision under debug, and no secret', () => {
    @EnableWebSecurity({ debug: true })
    class Debugged {}
    return visit(appWith().withConfiguration(Debugged), async ({ browser, log }) => {
      const ada = browser();
      const csrf = await ada.csrfToken();
      await ada.post('/login', { form: { username: 'ada', password: 'ada-pw', _csrf: csrf } });
      await browser().get('/denied');
      await ada.get('/x?key=s3cret', { basic: 'ada:ada-pw' });
      while (!log.join().includes('GET /x ')) await setTimeout(5);
      const text = log.join('\n');
      expect(text).to.match(/GET \/x -> 200: chain .*CsrfFilter.*granted "ada" \[ROLE_ADMIN\].*routes/);
      expect(text).to.match(/GET \/denied -> 401: .*denied "anonymousUser"/);
      for (const secret of ['ada-pw', 's3cret', btoa('ada:ada-pw'), csrf, ...ada.cookies.values()])
        expect(text).not.to.include(secret);
    });
  });
});

describe('several chains', () => {
  it('are tried by @Order', () => {
    const app = appWith([locked]).withBean(SecurityFilterChain, (http) => http.securityMatcher('/open/**').build(), {
      inject: [HttpSecurity],
      annotations: [Order(1)],
    });
    return visit(app, async ({ browser }) => {
      expect((await browser().get('/open/x')).status).to.equal(200);
      expect((await browser().get('/x')).status).to.equal(401);
    });
  });

  it('keep their users, providers and managers to themselves', () => {
    const provider = (name) => new DaoAuthenticationProvider(usersOf(user(name)));
    const app = appWith([
      (http) => locked(http.securityMatcher('/users')).userDetailsService(usersOf(user('cy'))),
      (http) => locked(http.securityMatcher('/provider')).authenticationProvider(provider('di')),
      (http) => locked(http.securityMatcher('/manager')).authenticationManager(new ProviderManager(provider('ed'))),
      locked,
    ]);
    const admitted = { '/users': ['ada', 'cy'], '/provider': ['ada', 'di'], '/manager': ['ed'], '/x': ['ada'] };
    return visit(app, async ({ browser }) => {
      for (const [path, names] of Object.entries(admitted)) {
        for (const name of ['ada', 'cy', 'di', 'ed'])
          expect(await statusFor(browser, path, name), `${name} at ${path}`).to.equal(names.includes(name) ? 200 : 401);
      }
    });
  }).timeout(20_000);
});

describe('the checks at start-up', () => {
  const api = (http) => http.securityMatcher('/api/**');
  const warningsOf = (...chains) =>
    appWith(chains).run((_, log) => log.filter((line) => line.includes('The chain for')).join('\n'));
  const signIn = (form) => form.loginPage('/signin');

  it('refuse a chain that an earlier one hides, and name both', async () => {
    expect(await failureOf(appWith([locked, api]))).to.match(/chain2 can never be reached[^]*chain1/);
    const inner = (http) => http.securityMatcher('/api/admin/**');
    expect(await failureOf(appWith([api, inner]))).to.include('chain2 can never be reached');
  });

  it('refuse a chain that ignoring() hides', async () => {
    const app = appWith([api]).withBean(WebSecurityCustomizer, () => (web) => web.ignoring().requestMatchers('/**'));
    expect(await failureOf(app)).to.include('ignoring()');
  });

  it('refuse a chain that was not built', async () => {
    const app = appWith().withBean(SecurityFilterChain, (http) => http, { inject: [HttpSecurity] });
    expect(await failureOf(app)).to.include('.build()');
  });

  it('report a login page that needs a login', async () => {
    expect(await warningsOf((http) => locked(http).formLogin(signIn))).to.include('/signin, which needs a login');
    expect(await warningsOf((http) => api(http).formLogin(signIn), locked)).to.include('/signin, which needs a login');
  });

  it('report a form login outside its chain', async () => {
    const warnings = await warningsOf((http) => locked(api(http)).formLogin());
    expect(warnings).to.include('login page /login and its login address POST /login');
  });

  it('say nothing of sound chains', async () => {
    const open = (rules) => rules.requestMatchers('/signin').permitAll().anyRequest().authenticated();
    for (const chain of [
      (http) => locked(http).formLogin(),
      (http) => locked(http).formLogin((form) => signIn(form).permitAll()),
      (http) => locked(http).formLogin((form) => form.loginPage('https://sso.example/in')),
      (http) => http.authorizeHttpRequests(open).formLogin(signIn),
      (http) => locked(http.securityMatcher('/api/**', '/login')).formLogin(),
    ])
      expect(await warningsOf(chain)).to.equal('');
  });
});

describe('filters and configurers of your own', () => {
  const names = (context) =>
    context.getBean(FilterChainProxy).chains[0].filters.map((filter) => filter.name ?? filter.constructor.name);
  const named = (name) => ({ name, doFilter: (_req, _res, chain) => chain() });

  it('take their places', () => {
    class OwnLogin extends UsernamePasswordAuthenticationFilter {}
    const chain = (http) =>
      http
        .addFilterAfter(named('after'), CsrfFilter)
        .addFilterAt(named('at'), CsrfFilter)
        .addFilterBefore(named('before'), CsrfFilter)
        .addFilter(new OwnLogin());
    return appWith([chain]).run((context) => {
      expect(names(context).join(' ')).to.include('before at CsrfFilter after LogoutFilter OwnLogin');
    });
  });

  it('are refused without a place, or if they are no filters', async () => {
    expect(await failureOf(appWith([(http) => http.addFilter(named('lost'))]))).to.include('lost has no place');
    expect(await failureOf(appWith([(http) => http.addFilterAt(CsrfFilter, CsrfFilter)]))).to.include(
      'expected a Filter',
    );
  });

  it('may be Express middleware', () => {
    const json = express.json({ limit: 100 });
    const refuse = (req, _res, next) => next(req.body?.refuse && new AccessDeniedException());
    const chain = (http) =>
      locked(http)
        .csrf((csrf) => csrf.disable())
        .addFilterBefore(compression({ threshold: 0 }), CsrfFilter)
        .addFilterAfter(json, BasicAuthenticationFilter)
        .addFilterBefore(refuse, AuthorizationFilter)
        .addFilterAfter(
          Router().get('/health', (_req, res) => res.send('up')),
          json,
        );
    const routes = Router().post('/body', (req, res) => res.json([req.body, req.authentication.name]));
    return visit(appWith([chain], routes), async ({ browser }) => {
      const post = (json, headers?) => browser().post('/body', { json, headers, basic: 'ada:ada-pw' });
      expect((await post({ a: 1 })).body).to.equal('[{"a":1},"ada"]');
      expect((await post({}, { 'accept-encoding': 'gzip' })).headers['content-encoding']).to.equal('gzip');
      expect((await post({ refuse: true })).status).to.equal(403);
      expect((await post({ a: 'a'.repeat(200) })).status).to.equal(413);
      expect((await browser().get('/health')).body).to.equal('up');
      expect((await browser().get('/x', HTML)).status).to.equal(401);
    });
  });

  const Label = token<string>('Label');
  class Shares extends AbstractHttpConfigurer {
    label = 'default';
    init(http) {
      http.setSharedObject(Label, this.label);
    }
  }
  class Reads extends AbstractHttpConfigurer {
    configure(http) {
      http.addFilterBefore(named(http.getSharedObject(Label)), CsrfFilter);
    }
  }

  it('share objects, whichever of with() and apply() came first', () =>
    appWith([
      (http) =>
        http
          .apply(new Reads())
          .and()
          .with(new Shares(), (shares) => (shares.label = 'mine')),
    ]).run((context) => {
      expect(names(context)).to.include('mine');
      expect(context.getBean(FilterChainProxy).chains[0].getSharedObject(Label)).to.equal('mine');
    }));

  it('are refused when two chains share one', async () => {
    const two = appWith([(http) => http.securityMatcher('/a'), locked]);
    expect(await failureOf(two.withBean(AbstractHttpConfigurer, () => new Shares()))).to.match(
      /Shares belongs to another HttpSecurity[^]*@Scope\('prototype'\)/,
    );
    await two.withBean(AbstractHttpConfigurer, () => new Shares(), { annotations: [Scope('prototype')] }).run(() => {});
  });
});
