import { expect } from 'chai';
import { Router } from 'express';
import { Configuration, Service } from 'haricot';
import { enableFactors, EnableMultiFactorAuthentication, factorsOf, hasFactor, withFactors } from 'haricot/mfa';
import {
  anyOf,
  Authentication,
  EnableMethodSecurity,
  FactorRequiredException,
  hasAuthority,
  hasRole,
  PreAuthorize,
  UsernamePasswordAuthenticationToken,
} from 'haricot/security';
import { trace } from 'haricot/security/inspect';
import { mockSecurity, withMockUser } from 'haricot/security/test';
import { HTML } from '../support/browser.js';
import { appWith, visit } from '../support/secured-app.js';

class CodeToken extends Authentication {
  get factor() {
    return 'FACTOR_CODE';
  }
}

const BOTH = ['FACTOR_PASSWORD', 'FACTOR_CODE'];
const ASK_CODE = '/code?factor.type=code&factor.reason=missing';
const ASK_PASSWORD = '/login?factor.type=password&factor.reason=missing';
const tokenOf = (name, authorities = ['ROLE_ADMIN']) =>
  UsernamePasswordAuthenticationToken.authenticated(name, undefined, authorities);
const logInAs = (create) => (req, res, next) => req.login(create(req)).then(() => res.end(), next);

const routes = Router()
  .post(
    '/open/code/:name',
    logInAs(({ params, query }) =>
      Object.assign(new CodeToken({ principal: params.name, authenticated: true }), {
        authorizedClientRegistrationId: query.provider,
      }),
    ),
  )
  .post(
    '/open/vouch',
    logInAs(() => tokenOf('ada', BOTH)),
  )
  .post(
    '/open/again',
    logInAs((req) => req.authentication),
  )
  .get('/open/factors', (req, res) => res.json(Object.fromEntries(factorsOf(req.authentication))))
  .get('/open/authorities', (req, res) => res.json(req.authentication.authorities));

function plainApp(configure = (http) => http) {
  const chain = (http) =>
    http
      .csrf((csrf) => csrf.disable())
      .formLogin()
      .authorizeHttpRequests((rules) => {
        rules.requestMatchers('/open/**').permitAll();
        rules.requestMatchers('/either').access(anyOf(hasFactor('FACTOR_CODE'), hasRole('ADMIN')));
        rules.requestMatchers('/fresh').access(hasFactor('FACTOR_PASSWORD', { validDuration: '5m' }));
        rules.requestMatchers('/unknown').access(hasFactor('FACTOR_UNKNOWN'));
        rules.requestMatchers('/own').access(() => true);
        rules.anyRequest().authenticated();
      });
  return appWith([(http) => configure(chain(http))], routes);
}

function app(options = { authorities: BOTH }, configure = (http) => http) {
  @Configuration()
  @EnableMultiFactorAuthentication(options)
  class Factors {}
  return plainApp((http) => {
    enableFactors(http, { factor: 'FACTOR_CODE', page: '/code' });
    return configure(http);
  }).withConfiguration(Factors);
}

const password = (client, username, more = {}) =>
  client.post('/login', { form: { username, password: `${username}-pw`, ...more } });
const timesOf = async (client) => JSON.parse((await client.get('/open/factors')).body);
const proved = async (client) => Object.keys(await timesOf(client)).sort();

describe('recorded factors', () => {
  it('add up for one user, and leave the authorities alone', () =>
    visit(app(), async ({ browser }) => {
      const client = browser();
      await client.post('/open/code/ada');
      await password(client, 'ada');
      expect(await proved(client)).to.deep.equal(['FACTOR_CODE', 'FACTOR_PASSWORD']);
      expect((await client.get('/open/authorities')).body).to.equal('["ROLE_ADMIN"]');
      expect((await client.get('/x')).status).to.equal(200);
    }));

  for (const [who, path] of [
    ['another user', '/open/code/bob'],
    ["a provider's user of the same name", '/open/code/ada?provider=hub'],
  ]) {
    it(`are not taken from ${who}`, () =>
      visit(app(), async ({ browser }) => {
        const client = browser();
        await client.post(path);
        await password(client, 'ada');
        expect(await proved(client)).to.deep.equal(['FACTOR_PASSWORD']);
      }));
  }

  it('come neither from authorities nor from a login that a route vouches for', () =>
    visit(app(), async ({ browser }) => {
      const client = browser();
      await client.post('/open/vouch');
      expect(await proved(client)).to.deep.equal([]);
      expect((await client.get('/x', HTML)).location).to.equal(ASK_PASSWORD);
    }));

  it('are not renewed when the same token is logged in again', () =>
    visit(app(), async ({ browser }) => {
      const client = browser();
      await client.post('/open/code/ada');
      const before = await timesOf(client);
      expect((await client.post('/open/again')).status).to.equal(200);
      expect(await timesOf(client)).to.deep.equal(before);
    }));

  it('do not come back with a remember-me cookie', () =>
    visit(
      app(undefined, (http) => http.rememberMe()),
      async ({ browser }) => {
        const [client, later] = [browser(), browser()];
        await client.post('/open/code/ada');
        await password(client, 'ada', { 'remember-me': 'on' });
        later.cookies.set('remember-me', client.cookies.get('remember-me'));
        expect((await later.get('/x', HTML)).location).to.equal(ASK_PASSWORD);
        expect(await proved(later)).to.deep.equal([]);
      },
    ));

  it('include that of a login that waited for a further one', () => {
    const step = (login) => {
      if (!(login instanceof CodeToken)) throw new FactorRequiredException('/code');
    };
    return visit(
      app(undefined, (http) => http.addLoginStep(step)),
      async ({ browser }) => {
        const client = browser();
        expect((await password(client, 'ada')).location).to.equal('/code');
        await client.post('/open/code/ada');
        expect(await proved(client)).to.deep.equal(['FACTOR_CODE', 'FACTOR_PASSWORD']);
      },
    );
  });

  it('are absent in an app that does not use them, where a rule for one names the fix', () =>
    visit(plainApp(), async ({ browser, log }) => {
      const client = browser();
      await password(client, 'ada');
      expect(await proved(client)).to.deep.equal([]);
      expect((await client.get('/fresh', HTML)).status).to.equal(500);
      expect(log.join()).to.include('does not record factors');
    }));
});

describe('@EnableMultiFactorAuthentication', () => {
  it("applies to every rule but permitAll, and does not loop at a factor's closed page", () =>
    visit(app(), async ({ browser }) => {
      const client = browser();
      await password(client, 'ada');
      for (const path of ['/x', '/own', '/either']) expect((await client.get(path, HTML)).location).to.equal(ASK_CODE);
      expect((await client.get('/open/x')).status).to.equal(200);
      expect((await client.get(ASK_CODE, HTML)).status).to.equal(403);
    }));

  it("leads to the app's own login page, and back", () =>
    visit(
      app(undefined, (http) => http.formLogin((form) => form.loginPage('/in').permitAll())),
      async ({ browser }) => {
        const client = browser();
        await client.post('/open/code/ada');
        const { location } = await client.get('/x?tab=2', HTML);
        expect(location).to.equal('/in?factor.type=password&factor.reason=missing');
        expect((await client.get(location, HTML)).status).to.equal(200);
        const form = { username: 'ada', password: 'ada-pw' };
        expect((await client.post('/in', { form })).location).to.equal('/x?tab=2');
      },
    ));

  it('gives API clients a status', () =>
    visit(
      app(undefined, (http) => http.httpBasic()),
      async ({ browser, context }) => {
        expect((await browser().get('/x', { ...HTML, basic: 'ada:ada-pw' })).status).to.equal(401);
        expect((await browser().get('/x', { headers: mockSecurity(context).headers({ jwt: {} }) })).status).to.equal(
          401,
        );
        const client = browser();
        await password(client, 'ada');
        expect((await client.get('/x', { headers: { accept: 'application/json' } })).status).to.equal(401);
      },
    ));

  it('exempts a user only if when() returns false', () =>
    visit(
      app({ authorities: BOTH, when: async ({ name }) => (name === 'bob' ? false : undefined) }),
      async ({ browser }) => {
        const client = browser();
        await password(client, 'bob');
        expect((await client.get('/x', HTML)).status).to.equal(200);
        await password(client, 'ada');
        expect((await client.get('/x', HTML)).location).to.equal(ASK_CODE);
      },
    ));

  it('guards methods', () => {
    @Service()
    @EnableMethodSecurity()
    class Vault {
      @PreAuthorize(hasRole('ADMIN'))
      open() {
        return 'gold';
      }
    }
    return visit(app().withConfiguration(Vault), ({ context }) => {
      const openWith = (...factors) =>
        withMockUser(withFactors(tokenOf('ada'), ...factors), () => context.getBean(Vault).open());
      expect(() => openWith('FACTOR_PASSWORD')).to.throw(FactorRequiredException);
      expect(openWith(...BOTH)).to.equal('gold');
    });
  });

  it('shows in a trace, which takes factors from the given authorities', () =>
    visit(app(), async ({ context }) => {
      const denied = await trace(context, { path: '/x', as: 'ada', ...HTML });
      expect(denied.answer.location).to.match(/^\/login\?factor\.type=/);
      expect(JSON.stringify(denied)).to.include("hasFactor('FACTOR_CODE')");
      expect((await trace(context, { path: '/x', as: 'ada', authorities: BOTH })).answer.outcome).to.equal('app');
    }));

  it('warns of a factor that no login proves', () =>
    visit(app({ authorities: ['FACTOR_OTP'] }), ({ log }) => expect(log.join()).to.include('demands FACTOR_OTP')));

  it('warns of a rule that takes a factor for an authority', () => {
    @Service()
    @EnableMethodSecurity()
    class Vault {
      @PreAuthorize(anyOf(hasRole('ADMIN'), hasAuthority('FACTOR_TOTP')))
      open() {}
    }
    const chain = (http) =>
      http.authorizeHttpRequests((rules) => {
        rules.requestMatchers('/own').hasAuthority('FACTOR_MANAGER');
        rules.anyRequest().hasAuthority('FACTOR_OTT');
      });
    return visit(appWith([chain]).withConfiguration(Vault), ({ log }) => {
      expect(log.join()).to.include("Write hasFactor('FACTOR_OTT')").and.not.include('FACTOR_MANAGER');
      expect(log.join()).to.include('Vault.open asks for the authority FACTOR_TOTP');
    });
  });

  it('refuses bad options', () => {
    expect(() => EnableMultiFactorAuthentication(class {})).to.throw('needs authorities');
    expect(() => EnableMultiFactorAuthentication({ authorities: ['ott'] })).to.throw('not the name of a factor');
  });
});

describe('hasFactor', () => {
  const optional = () => app({ authorities: [] });

  it('lets another branch of anyOf grant, and else asks for its factor', () =>
    visit(optional(), async ({ browser }) => {
      const client = browser();
      expect((await client.get('/either', HTML)).location).to.equal('/login');
      await password(client, 'ada');
      expect((await client.get('/either', HTML)).status).to.equal(200);
      await password(client, 'bob');
      expect((await client.get('/either', HTML)).location).to.equal(ASK_CODE);
      expect((await client.get('/unknown', HTML)).status).to.equal(403);
    }));

  it('asks again for a factor that is too old', () =>
    visit(optional(), async ({ browser, context }) => {
      const after = (minutes) => {
        const user = withFactors(tokenOf('ada'), { FACTOR_PASSWORD: new Date(Date.now() - minutes * 60_000) });
        return browser().get('/fresh', { headers: mockSecurity(context).headers({ user }) });
      };
      expect((await after(4)).status).to.equal(200);
      const { location } = await after(6);
      expect(location).to.equal('/login?factor.type=password&factor.reason=expired');
      expect((await browser().get(location)).body).to.include('confirm again');
    }));

  it('refuses options that would leave a factor valid for the wrong time', () => {
    for (const options of [{ maxAge: '5m' }, { validDuration: 300 }, { validDuration: '300' }, 'FACTOR_OTT', null]) {
      expect(() => hasFactor('FACTOR_CODE', options)).to.throw('validDuration');
    }
  });
});
