import { expect } from 'chai';
import { Configuration } from 'haricot';
import { DataSource, DataStarter } from 'haricot/data';
import { explain } from 'haricot/explain';
import { EnableMultiFactorAuthentication } from 'haricot/mfa';
import { OneTimeTokenGenerationSuccessHandler, OneTimeTokenStarter, TestOneTimeTokenOutbox } from 'haricot/ott';
import { trace } from 'haricot/security/inspect';
import { AuditEventRepository, InMemoryAuditEventRepository, JwtDecoder, TextEncryptor, User } from 'haricot/security';
import { InMemoryTotpRepository, totpCode, TotpRepository, TotpStarter } from 'haricot/totp';
import { HTML } from '../support/browser.js';
import { failureOf } from '../support/data-sources.js';
import { appWith, visit } from '../support/secured-app.js';
import { SQL_SERVERS } from '../support/services.js';
import { afterPassword, enrol, enter, isIn, nextCode, submit, totpApp, totpChain } from './totp-app.js';

const KEY = 'k'.repeat(32);
const WRONG = '/login/totp?error';
const required = totpChain((totp) => totp.required());

describe('authenticator apps', () => {
  it("agrees with RFC 6238's vectors for SHA-1", async () => {
    const vectors = {
      59: '94287082',
      1111111109: '07081804',
      1111111111: '14050471',
      1234567890: '89005924',
      2000000000: '69279037',
      20000000000: '65353130',
    };
    for (const [seconds, code] of Object.entries(vectors)) {
      expect(await totpCode('GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ', Number(seconds) * 1000)).to.equal(code.slice(2));
    }
  });

  it('asks only users who have enrolled, and accepts each code once', () =>
    visit(totpApp(), async ({ browser }) => {
      const { secret, code, recovery } = await enrol(await afterPassword(browser));
      expect(await isIn(await afterPassword(browser, 'bob'))).to.equal(true);
      const ada = await afterPassword(browser);
      expect(await isIn(ada)).to.equal(false);
      expect(await enter(ada, code)).to.equal(WRONG);
      const next = await nextCode(secret);
      expect(await enter(ada, next.replace(/^.../, '$& '))).to.equal('/page');
      expect(await isIn(ada)).to.equal(true);
      expect(await enter(await afterPassword(browser), next)).to.equal(WRONG);
      expect(await enter(await afterPassword(browser), recovery[0].toUpperCase())).to.equal('/');
      expect(await enter(await afterPassword(browser), recovery[0])).to.equal(WRONG);
    }));

  it('has everyone enrol at their first login if it is required', () =>
    visit(totpApp(required), async ({ browser }) => {
      const ada = browser();
      expect((await ada.login('ada', 'ada-pw')).location).to.equal('/login/totp/setup');
      expect((await submit(ada, '/login/totp/setup', { code: 'é12345' })).location).to.equal('/login/totp/setup?error');
      expect(await isIn(ada)).to.equal(false);
      expect((await browser().get('/page', { basic: 'ada:ada-pw' })).status).to.equal(401);
      const rival = await afterPassword(browser);
      const { response, recovery } = await enrol(ada);
      expect(response.body).to.contain('href="/page"');
      expect(await isIn(ada)).to.equal(true);
      expect((await rival.get('/login/totp/setup', HTML)).location).to.equal('/login/totp');
      await submit(ada, '/login/totp/remove', { current: recovery[0] }, '/login/totp/setup');
      expect((await browser().login('ada', 'ada-pw')).location).to.equal('/login/totp');
    }));

  it('sends a visitor without a login to the login page', () =>
    visit(totpApp(), async ({ browser }) => {
      for (const path of ['/login/totp', '/login/totp/setup']) {
        expect((await browser().get(path, HTML)).location).to.equal('/login');
      }
    }));

  it('is not skipped by Basic, remember-me, req.login() or another chain', () => {
    const api = (path) => (http) =>
      http
        .securityMatcher(`${path}/**`)
        .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
        .httpBasic();
    const optedOut = (http) => api('/other')(http).totp((totp) => totp.disable());
    const main = (http) => totpChain()(http).rememberMe((remember) => remember.key(KEY).alwaysRemember(true));
    return visit(totpApp(api('/api'), optedOut, main), async ({ browser }) => {
      const ada = await afterPassword(browser);
      const remembered = () => {
        const visitor = browser();
        visitor.cookies.set('remember-me', ada.cookies.get('remember-me'));
        return visitor;
      };
      expect(await isIn(remembered())).to.equal(true);
      expect((await remembered().get('/login/totp/setup', HTML)).location).to.equal('/login');
      await enrol(ada);
      expect(await isIn(remembered())).to.equal(false);
      const status = async (path, name = 'ada') => (await browser().get(path, { basic: `${name}:${name}-pw` })).status;
      expect([await status('/page'), await status('/api/x')]).to.eql([401, 401]);
      expect([await status('/api/x', 'bob'), await status('/other/x')]).to.eql([200, 200]);
      for (const kind of ['local', 'openid', 'other']) {
        const visitor = browser();
        expect((await visitor.get(`/open/${kind}/ada`, HTML)).location).to.equal('/login/totp');
        expect(await isIn(visitor)).to.equal(false);
      }
    });
  });

  it('does not let a namesake enrol for a local account', () =>
    visit(totpApp(), async ({ browser }) => {
      const [other, openId] = [browser(), browser()];
      await other.get('/open/other/ada');
      expect((await other.get('/login/totp/setup', HTML)).status).to.equal(403);
      await openId.get('/open/openid/ada');
      expect((await enrol(openId)).recovery).to.have.length(10);
      expect(await isIn(await afterPassword(browser))).to.equal(true);
      expect((await browser().get('/open/openid/ada', HTML)).location).to.equal('/login/totp');
    }));

  it('needs a current code to replace or remove an app', () =>
    visit(totpApp(), async ({ browser }) => {
      const ada = await afterPassword(browser);
      const first = await enrol(ada);
      expect((await enrol(ada)).response.location).to.equal('/login/totp/setup?error');
      const second = await enrol(ada, { current: await nextCode(first.secret) });
      const remove = async (current) =>
        (await submit(ada, '/login/totp/remove', { current }, '/login/totp/setup')).location;
      expect(await remove(first.recovery[0])).to.equal('/login/totp/setup?error');
      expect(await remove(second.recovery[0])).to.equal('/login/totp/setup?removed');
      expect(await isIn(await afterPassword(browser))).to.equal(true);
    }));

  it('records both factors, and keeps the class of the login', () =>
    visit(totpApp(), async ({ browser }) => {
      const { recovery } = await enrol(await afterPassword(browser));
      const ada = await afterPassword(browser);
      await enter(ada, recovery[0]);
      expect((await ada.get('/factors')).body).to.equal(
        'UsernamePasswordAuthenticationToken FACTOR_PASSWORD,FACTOR_TOTP',
      );
      expect((await ada.login('ada', 'ada-pw')).location).to.equal('/');
      expect((await ada.login('ada', 'ada-pw')).location).to.equal('/');
    }));

  it("does not take a namesake's code for that of the local account", () =>
    visit(totpApp(), async ({ browser }) => {
      const openId = browser();
      await openId.get('/open/openid/ada');
      await enrol(openId);
      await enrol(await afterPassword(browser));
      expect((await openId.login('ada', 'ada-pw')).location).to.equal('/login/totp');
    }));

  it('is not skipped by a magic link', () => {
    const outbox = new TestOneTimeTokenOutbox();
    const app = totpApp((http) => totpChain()(http).oneTimeTokenLogin())
      .withConfiguration(OneTimeTokenStarter)
      .withBean(OneTimeTokenGenerationSuccessHandler, () => outbox);
    return visit(app, async ({ browser }) => {
      const { recovery } = await enrol(await afterPassword(browser));
      const ada = browser();
      await submit(ada, '/ott/generate', { username: 'ada' }, '/login');
      const token = (await outbox.next()).tokenValue;
      expect((await submit(ada, '/login/ott', { token }, '/login')).location).to.equal('/login/totp');
      expect(await isIn(ada)).to.equal(false);
      await enter(ada, recovery[0]);
      expect((await ada.get('/factors')).body).to.contain('FACTOR_OTT,FACTOR_TOTP');
    });
  });

  it('publishes wrong codes, and counts a session only once its code is right', () => {
    const audit = new InMemoryAuditEventRepository();
    const chain = (http) => totpChain()(http).sessionManagement((sessions) => sessions.maximumSessions(1));
    return visit(
      totpApp(chain).withBean(AuditEventRepository, () => audit),
      async ({ browser }) => {
        const first = await afterPassword(browser);
        const { recovery } = await enrol(first);
        const second = await afterPassword(browser);
        await enter(second, 'wrong-guess');
        const events = JSON.stringify(await audit.find({ principal: 'ada' }));
        expect(events).to.contain('AUTHENTICATION_FAILURE').and.not.contain('wrong-guess');
        expect((await first.get('/page')).body).to.equal('GET /page ada');
        await enter(second, recovery[0]);
        expect((await first.get('/page')).body).not.to.equal('GET /page ada');
      },
    );
  });

  it('shows the code page in a trace', () =>
    visit(totpApp(), async ({ browser, context }) => {
      await enrol(await afterPassword(browser));
      const report = JSON.stringify(await trace(context, { method: 'GET', path: '/login/totp', as: 'ada' }));
      expect(report).to.contain('TotpAuthenticationFilter').and.contain('"status":200');
    }));

  it("enrols the local account for a provider's user whom the app has mapped to it", () =>
    visit(totpApp(), async ({ browser }) => {
      const mapped = browser();
      await mapped.get('/open/mapped/ada');
      await enrol(mapped);
      expect((await browser().login('ada', 'ada-pw')).location).to.equal('/login/totp');
    }));

  describe('with realms', () => {
    let site;
    const on = (name, chain) => (http) => chain(http.securityMatcher(() => site === name));
    const staff = on(
      'staff',
      totpChain((totp) => totp.realm('staff')),
    );
    const plain = on('plain', (http) =>
      http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated()).formLogin(),
    );
    const app = () => totpApp(staff, plain, totpChain());

    for (const door of ['staff', 'plain']) {
      it(`completes a login from the ${door} chain only in the realm that asked for a code`, () =>
        visit(app(), async ({ browser }) => {
          site = 'staff';
          const { recovery } = await enrol(await afterPassword(browser));
          site = door;
          const waiting = await afterPassword(browser);
          site = 'shop';
          expect((await waiting.get('/login/totp/setup', HTML)).status).to.equal(403);
          const namesake = await enrol(await afterPassword(browser));
          const form = { code: namesake.recovery[0] };
          expect((await submit(waiting, '/login/totp', form, '/login')).location).to.equal('/login');
          site = 'staff';
          expect(await enter(waiting, namesake.recovery[0])).to.equal(WRONG);
          expect(await enter(waiting, recovery[0])).to.equal('/');
          expect(await isIn(waiting)).to.equal(true);
        }));
    }
  });

  for (const [who, chain] of Object.entries({ 'logged-in': totpChain(), waiting: required })) {
    it(`asks a ${who} user for the other required factors before the set-up page`, () => {
      @Configuration()
      @EnableMultiFactorAuthentication({ authorities: ['FACTOR_TOTP', 'FACTOR_PASSWORD'] })
      class Factors {}
      return visit(totpApp(chain).withConfiguration(Factors), async ({ browser }) => {
        const ada = browser();
        await ada.get('/open/local/ada', HTML);
        const askPassword = '/login?factor.type=password&factor.reason=missing';
        expect((await ada.get('/login/totp/setup', HTML)).location).to.equal(askPassword);
        expect((await submit(ada, '/login/totp/setup', { code: '123456' }, '/login')).location).to.equal(askPassword);
        await ada.login('ada', 'ada-pw');
        await enrol(ada);
        expect(await isIn(ada)).to.equal(true);
      });
    });
  }

  it('lets a bearer token neither enrol nor skip the code, unless it is exempt', () => {
    const chain = (http) =>
      totpChain((totp) => totp.exempt((_, req) => req.path === '/machine'))(http).oauth2ResourceServer((server) =>
        server.jwt(),
      );
    const decode = (tokenValue) =>
      ({ tokenValue, headers: {}, claims: { sub: tokenValue }, subject: tokenValue }) as never;
    return visit(
      totpApp(chain).withBean(JwtDecoder, () => ({ decode })),
      async ({ browser }) => {
        const status = async (path, name) =>
          (await browser().get(path, { headers: { authorization: `Bearer ${name}` } })).status;
        expect([await status('/page', 'ada'), await status('/login/totp/setup', 'ada')]).to.eql([200, 403]);
        await enrol(await afterPassword(browser));
        expect([await status('/page', 'ada'), await status('/page', 'bob'), await status('/machine', 'ada')]).to.eql([
          401, 200, 200,
        ]);
      },
    );
  });

  it('shows its filter, store and rule in explain, and no key', () =>
    visit(totpApp(required).withProperties({ 'security.totp.encryption-key': KEY }), async ({ context }) => {
      const report = JSON.stringify(await explain(context));
      for (const text of ['TotpEnrolmentFilter', 'InMemoryTotpRepository', 'required of everyone'])
        expect(report).to.contain(text);
      expect(report).not.to.contain(KEY);
    }));

  it('asks for the code under another spelling that the user store accepts', () =>
    visit(totpApp(), async ({ browser }) => {
      await enrol(await afterPassword(browser));
      expect((await browser().login('ADA', 'ada-pw')).location).to.equal('/login/totp');
    }));

  it('goes by the stored name if a login has only the name as it was typed', () =>
    visit(totpApp(), async ({ browser }) => {
      const [early, late] = [browser(), browser()];
      await early.get('/open/typed?name=ADA');
      expect((await early.get('/login/totp/setup', HTML)).status).to.equal(403);
      const { recovery } = await enrol(await afterPassword(browser));
      expect((await late.get('/open/typed?name=ADA', HTML)).location).to.equal('/login/totp');
      expect((await browser().get('/open/typed?name=ADA&object=1', HTML)).location).to.equal('/login/totp');
      await enter(late, recovery[0]);
      expect(await isIn(late)).to.equal(true);
    }));

  it('throttles wrong codes, across logins', () =>
    visit(totpApp(), async ({ browser }) => {
      const { secret } = await enrol(await afterPassword(browser));
      for (let guess = 0; guess < 5; guess++) expect(await enter(await afterPassword(browser), 'x')).to.equal(WRONG);
      const ada = await afterPassword(browser);
      expect((await submit(ada, '/login/totp', { code: await nextCode(secret) })).status).to.equal(429);
    }));

  it('refuses the login if the secret cannot be decrypted', () =>
    visit(totpApp(), async ({ browser, context, log }) => {
      const { secret, recovery } = await enrol(await afterPassword(browser));
      const repository = context.getBean(TotpRepository);
      const stored = repository.find('ada');
      repository.replace('ada', stored.revision, { ...stored, secret: new TextEncryptor(KEY).encrypt(secret) });
      const ada = await afterPassword(browser);
      for (const code of [await nextCode(secret), recovery[0]]) {
        expect(await enter(ada, code)).to.equal('/login/totp?unavailable');
      }
      expect(await isIn(ada)).to.equal(false);
      expect(log.join()).to.contain('cannot be decrypted');
    }));

  it('refuses a user who was disabled while the login waited', () => {
    let disabled = false;
    const users = {
      loadUserByUsername: (name) =>
        User.withUsername(name).password('{noop}ada-pw').roles('USER').disabled(disabled).build(),
    };
    const chain = totpChain((totp) => totp.userDetailsService(users));
    return visit(totpApp(chain), async ({ browser }) => {
      const { secret } = await enrol(await afterPassword(browser));
      const ada = await afterPassword(browser);
      disabled = true;
      expect(await enter(ada, await nextCode(secret))).to.equal('/login/totp?unavailable');
    });
  });

  it("lets exempt logins in, and ends at form login's success URL", () => {
    const chain = (http) =>
      totpChain((totp) => totp.required().exempt(({ name }) => name === 'bob'))(http).formLogin((form) =>
        form.defaultSuccessUrl('/home'),
      );
    return visit(totpApp(chain), async ({ browser }) => {
      expect(await isIn(await afterPassword(browser, 'bob'))).to.equal(true);
      const { recovery } = await enrol(await afterPassword(browser));
      expect(await enter(await afterPassword(browser), recovery[0])).to.equal('/home');
    });
  });

  it("is switched on by properties, and backs off for the app's repository", () => {
    const repository = new InMemoryTotpRepository();
    const app = appWith()
      .withConfiguration(TotpStarter)
      .withBean(TotpRepository, () => repository)
      .withBean(TextEncryptor, () => new TextEncryptor(KEY))
      .withProperties({ 'security.totp.enabled': true, 'security.totp.required': true });
    return visit(app, async ({ browser }) => {
      const { secret } = await enrol(await afterPassword(browser));
      expect(new TextEncryptor(KEY).decrypt(repository.find('ada').secret, 'totp:ada')).to.equal(
        secret.replaceAll(' ', ''),
      );
    });
  });

  it('does not start without its starter, or with a lasting store and no key', async () => {
    expect((await failureOf(() => appWith([totpChain()]).start())).message).to.contain('needs its starter');
    const keyless = totpApp().withBean(TotpRepository, () => ({}));
    expect((await failureOf(() => keyless.start())).message).to.contain('no key');
  });

  for (const [name, useServer] of Object.entries(SQL_SERVERS)) {
    describe(`on ${name}`, () => {
      const server = useServer();

      it('stores no plain secret, and lets one of two apps accept a code', async () => {
        const url = await server.newDatabase();
        const app = (keys) =>
          totpApp().withConfiguration(DataStarter).withProperties({
            'datasource.url': url,
            'security.totp.store': 'auto',
            'security.totp.encryption-key': keys,
            'session.store': 'database',
          });
        await visit(app(KEY), (one) =>
          visit(app(`${KEY},${'o'.repeat(32)}`), async (two) => {
            const { secret, recovery } = await enrol(await afterPassword(one.browser));
            const stored = JSON.stringify(await one.context.getBean(DataSource)('totp_enrolments'));
            expect(stored).to.contain('v1.').and.not.contain(secret.replaceAll(' ', '')).and.not.contain(recovery[0]);
            for (const code of [await nextCode(secret), recovery[0]]) {
              const visitors = [await afterPassword(one.browser), await afterPassword(two.browser)];
              expect(await Promise.all(visitors.map((visitor) => enter(visitor, code)))).to.have.members(['/', WRONG]);
            }
            const repository = two.context.getBean(TotpRepository);
            expect(await repository.find('ADA')).to.equal(undefined);
            expect(await repository.create('ada', await repository.find('ada'))).to.equal(false);
            await repository.delete('ada');
            expect(await isIn(await afterPassword(one.browser))).to.equal(true);
          }),
        );
      });
    });
  }
});
