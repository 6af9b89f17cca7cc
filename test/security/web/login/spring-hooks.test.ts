import { mock } from 'node:test';
import { expect } from 'chai';
import {
  BadCredentialsException,
  BasicAuthenticationFilter,
  FactorRequiredException,
  FormLoginConfigurer,
  HttpSessionSecurityContextRepository,
  LockedException,
  SecurityContextHolder,
  UsernamePasswordAuthenticationFilter,
  UsernamePasswordAuthenticationToken,
} from 'haricot/security';
import { appWith, visit } from '../../../support/secured-app.js';

const app = (configure) =>
  appWith([
    (http) =>
      configure(
        http
          .csrf((csrf) => csrf.disable())
          .authorizeHttpRequests((rules) =>
            rules.requestMatchers('/admin').hasRole('ADMIN').anyRequest().authenticated(),
          ),
      ),
  ]);
const logIn = (browser, username, password = `${username}-pw`) =>
  browser.post('/login', { form: { username, password } });

describe("Spring's hooks on a login filter", () => {
  class TokenLogin extends UsernamePasswordAuthenticationFilter {
    override obtainUsername(req) {
      return req.get('x-name');
    }
    override obtainPassword(req) {
      return req.get('x-secret');
    }
    override setDetails(_req, token) {
      token.details = 'details';
    }
    override successfulAuthentication(_req, res, _chain, { name, details, principal }) {
      res.json([name, details, principal.password ?? null]);
    }
    override unsuccessfulAuthentication(_req, res, failure) {
      res.status(418).send(failure.name);
    }
  }

  it('are all called, and an override that responds itself keeps no session', () =>
    visit(
      app((http) => http.addFilter(new TokenLogin())),
      async ({ browser }) => {
        const send = (secret) => browser().post('/login', { headers: { 'x-name': 'bob', 'x-secret': secret } });
        const { body, headers } = await send('bob-pw');
        expect([body, headers['set-cookie']]).to.deep.equal(['["bob","details",null]', undefined]);
        expect(await send('wrong')).to.include({ status: 418, body: 'BadCredentialsException' });
      },
    ));

  it('may refuse before the inherited hook, and need not await it', () => {
    class AdaOnly extends UsernamePasswordAuthenticationFilter {
      override successfulAuthentication(req, res, chain, login) {
        if (login.name !== 'ada') throw new LockedException();
        void super.successfulAuthentication(req, res, chain, login);
      }
    }
    return visit(
      app((http) => http.addFilter(new AdaOnly())),
      async ({ browser }) => {
        const ada = browser();
        await logIn(ada, 'ada');
        expect((await ada.get('/x')).body).to.equal('GET /x ada');
        expect((await logIn(browser(), 'bob')).status).to.equal(401);
      },
    );
  });

  it('go on down the chain only once an inherited hook that was not awaited has logged the user in', () => {
    class GoesOn extends UsernamePasswordAuthenticationFilter {
      override successfulAuthentication(req, res, chain, login) {
        void super.successfulAuthentication(req, res, chain, login);
        void chain();
      }
    }
    return visit(
      app((http) => http.addFilter(new GoesOn({ successHandler() {} }))),
      async ({ browser }) => expect((await logIn(browser(), 'bob')).body).to.equal('POST /login bob'),
    );
  });

  it('do not report a failure for a login that an inherited hook goes on to complete', () => {
    let failures = 0;
    class ThrowsLate extends UsernamePasswordAuthenticationFilter {
      override successfulAuthentication(req, res, chain, login) {
        void super.successfulAuthentication(req, res, chain, login);
        throw new LockedException();
      }
    }
    const failureHandler = (_req, res) => res.status(401).send(`failure ${++failures}`);
    return visit(
      app((http) => http.addFilter(new ThrowsLate({ failureHandler }))),
      async ({ browser }) => {
        expect((await logIn(browser(), 'bob')).location).to.equal('/');
        expect(failures).to.equal(0);
      },
    );
  });

  it('do not let an attempt that sets the context itself pass for an earlier login', () => {
    class SetsContext extends UsernamePasswordAuthenticationFilter {
      override async attemptAuthentication(req, res) {
        const login = await super.attemptAuthentication(req, res);
        SecurityContextHolder.getContext().setAuthentication(login);
        return login;
      }
    }
    const secondFactor = (login, { previous }) => {
      if (previous?.name === login.name) return;
      throw new FactorRequiredException((req, res) => res.send(`code for ${req.authentication?.name ?? 'nobody'}`));
    };
    return visit(
      app((http) => http.addFilter(new SetsContext()).addLoginStep(secondFactor)),
      async ({ browser }) => {
        const bob = browser();
        expect((await logIn(bob, 'bob')).body).to.equal('code for nobody');
        expect((await bob.get('/x')).status).not.to.equal(200);
      },
    );
  });

  it('call a details source as a method of the filter', () => {
    class Tenant extends UsernamePasswordAuthenticationFilter {
      tenant = 'acme';
      override authenticationDetailsSource = function (this: Tenant) {
        return this.tenant;
      };
    }
    return visit(
      app((http) => http.addFilter(new Tenant({ successHandler: (_req, res, { details }) => res.send(details) }))),
      async ({ browser }) => expect((await logIn(browser(), 'bob')).body).to.equal('acme'),
    );
  });

  const refusing = { authenticate: () => Promise.reject(new BadCredentialsException()) };
  class Direct extends UsernamePasswordAuthenticationFilter {
    override async attemptAuthentication(req) {
      const token = UsernamePasswordAuthenticationToken.unauthenticated(
        await this.obtainUsername(req),
        await this.obtainPassword(req),
      );
      return this.authenticationManager.authenticate(token);
    }
  }
  class WithField extends Direct {
    override authenticationManager = refusing;
  }
  const filters = {
    "the chain's": () => new Direct(),
    'one from the constructor': () => new Direct(refusing),
    'a field': () => new WithField(),
  };
  for (const [manager, create] of Object.entries(filters)) {
    it(`throttle this.authenticationManager when it is ${manager}`, () =>
      visit(
        app((http) => http.addFilter(create()).loginThrottling((limits) => limits.byAccount({ maxFailures: 2 }))),
        async ({ browser }) => {
          const statuses = [];
          for (let guess = 0; guess < 3; guess++) statuses.push((await logIn(browser(), 'bob', 'wrong')).status);
          expect(statuses).to.deep.equal([401, 401, 429]);
        },
      ));
  }

  it('draw a warning where Haricot does not call them', () => {
    class Jwt extends BasicAuthenticationFilter {
      doFilterInternal() {}
    }
    return visit(
      app((http) => http.addFilter(new Jwt(undefined, undefined))),
      ({ log }) => {
        expect(JSON.stringify(log)).to.include('Jwt.doFilterInternal()');
      },
    );
  });
});

describe('handlers as objects', () => {
  const saying = (method) => ({
    text: method,
    [method](_req, res) {
      res.send(this.text);
    },
  });

  it("are called by Spring's method names, with Spring's arguments", () => {
    const seen = [];
    const configure = (http) =>
      http
        .formLogin((form) =>
          form
            .successHandler(saying('onAuthenticationSuccess'))
            .failureHandler(saying('onAuthenticationFailure'))
            .authenticationDetailsSource({ buildDetails: () => 'built' }),
        )
        .exceptionHandling((errors) =>
          errors.authenticationEntryPoint(saying('commence')).accessDeniedHandler(saying('handle')),
        )
        .logout((logout) =>
          logout
            .logoutSuccessHandler(saying('onLogoutSuccess'))
            .addLogoutHandler({ logout: (_req, _res, { name }) => seen.push(name) }),
        )
        .headers((headers) => headers.addHeaderWriter({ writeHeaders: (_req, res) => res.setHeader('X-Own', 'yes') }))
        .sessionManagement((sessions) =>
          sessions
            .maximumSessions(1)
            .sessionAuthenticationStrategy({ onAuthentication: ({ details }) => void seen.push(details) })
            .invalidSessionStrategy(saying('onInvalidSessionDetected'))
            .expiredSessionStrategy({ onExpiredSessionDetected: (event) => event.getResponse().send('expired') }),
        );
    return visit(app(configure), async ({ browser }) => {
      const [first, second, stale] = [browser(), browser(), browser()];
      const pages = [
        await first.get('/x'),
        await logIn(first, 'bob', 'wrong'),
        await logIn(first, 'bob'),
        await first.get('/admin'),
      ];
      for (const [name, value] of first.cookies) stale.cookies.set(name, value);
      await logIn(second, 'bob');
      pages.push(await first.get('/x'), await stale.get('/x'), await second.post('/logout'));
      expect(pages.map(({ body }) => body)).to.deep.equal([
        'commence',
        'onAuthenticationFailure',
        'onAuthenticationSuccess',
        'handle',
        'expired',
        'onInvalidSessionDetected',
        'onLogoutSuccess',
      ]);
      expect(pages[0].headers['x-own']).to.equal('yes');
      expect(seen).to.deep.equal(['built', 'built', 'bob', 'bob']);
    });
  });

  it('are refused without the method, or as a class', () => {
    const form = new FormLoginConfigurer();
    expect(() => form.successHandler({ onSuccess() {} } as never)).to.throw(
      'an object without onAuthenticationSuccess()',
    );
    expect(() => form.failureHandler(class Handler {} as never)).to.throw('a class');
  });
});

describe("Spring's options", () => {
  it('logout.clearAuthentication(false) keeps the user for that request only', () =>
    visit(
      app((http) =>
        http
          .formLogin()
          .logout((logout) =>
            logout.clearAuthentication(false).logoutSuccessHandler((req, res) => res.send(req.authentication.name)),
          ),
      ),
      async ({ browser }) => {
        const bob = browser();
        await logIn(bob, 'bob');
        expect((await bob.post('/logout')).body).to.equal('bob');
        expect((await bob.get('/x')).status).to.equal(302);
      },
    ));

  it('formLogin.securityContextRepository saves the login', () => {
    const repository = new HttpSessionSecurityContextRepository();
    const save = mock.method(repository, 'save');
    return visit(
      app((http) => http.formLogin((form) => form.securityContextRepository(repository))),
      async ({ browser }) => {
        await logIn(browser(), 'bob');
        expect(save.mock.callCount()).to.equal(1);
      },
    );
  });
});

describe('an entry point that returns without a response', () => {
  const withEntryPoint = (entryPoint) =>
    app((http) => http.exceptionHandling((errors) => errors.authenticationEntryPoint(entryPoint)));

  it('may respond later, from a callback', () =>
    visit(
      withEntryPoint((_req, res) => void setTimeout(() => res.status(401).send('late'), 20)),
      async ({ browser, log }) => {
        expect((await browser().get('/x')).body).to.equal('late');
        expect(JSON.stringify(log)).not.to.include('sent no response');
      },
    ));

  it('is reported after five seconds, and may still respond', () => {
    let called;
    const wasCalled = new Promise((resolve) => (called = resolve));
    const entryPoint = (_req, res) => {
      mock.timers.enable({ apis: ['setTimeout'] });
      called(res.status(401));
    };
    return visit(withEntryPoint(entryPoint), async ({ browser, log }) => {
      const page = browser().get('/x');
      const response = await wasCalled;
      mock.timers.tick(5_000);
      mock.timers.reset();
      expect(JSON.stringify(log)).to.include('The entry point returned, and sent no response');
      response.send('late');
      expect(await page).to.include({ status: 401, body: 'late' });
    });
  });
});
