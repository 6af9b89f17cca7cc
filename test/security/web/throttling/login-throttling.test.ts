import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Router } from 'express';
import { SectionContributor } from 'haricot';
import {
  AbstractAuthenticationProcessingFilter,
  getParameter,
  UserDetailsService,
  UsernamePasswordAuthenticationFilter,
  UsernamePasswordAuthenticationToken,
} from 'haricot/security';
import { trace } from 'haricot/security/inspect';
import { SessionStore } from 'haricot/session';
import { accountKey, addressKey } from '../../../../starters/security/web/throttling/throttling-keys.js';
import { WaitingLines } from '../../../../starters/security/web/throttling/waiting-lines.js';
import { appWith, user, usersOf, visit } from '../../../support/secured-app.js';
import { useRedis } from '../../../support/services.js';

class OwnFilter extends AbstractAuthenticationProcessingFilter {
  async attemptAuthentication(req) {
    const [name, password] = [await getParameter(req, 'username'), await getParameter(req, 'password')];
    return this.authenticate(req, UsernamePasswordAuthenticationToken.unauthenticated(name, password));
  }
}

const routes = Router().post('/route', async (req, res) => {
  await req.login((await getParameter(req, 'username'))!, (await getParameter(req, 'password'))!);
  res.end();
});

function throttled(customize = (t) => t.byAccount({ maxFailures: 3 }), more = (http) => http) {
  const store = { asked: 0, failure: undefined };
  const users = usersOf(user('ada'), user('bob'));
  const chain = (http) =>
    more(http)
      .csrf((csrf) => csrf.disable())
      .formLogin()
      .httpBasic()
      .addFilterBefore(new OwnFilter('/own'), UsernamePasswordAuthenticationFilter)
      .loginThrottling(customize);
  const app = appWith([chain], routes)
    .withProperties({ 'server.trust-proxy': 'loopback' })
    .withBeanOverride(UserDetailsService, () => ({
      async loadUserByUsername(name) {
        store.asked++;
        await sleep(5);
        if (store.failure) throw store.failure;
        return users.loadUserByUsername(name);
      },
    }));
  return { app, store };
}

const basic = async (browser, credentials, from = '192.0.2.1') =>
  (await browser().get('/', { basic: credentials, headers: { 'x-forwarded-for': from } })).status;
const times = (count, call) => Promise.all(Array.from({ length: count }, (_, n) => call(n)));
const tally = (statuses) => statuses.reduce((all, status) => ({ ...all, [status]: (all[status] ?? 0) + 1 }), {});

describe('loginThrottling()', () => {
  const ways = {
    form: (browser, form) => browser.post('/login', { form }),
    JSON: (browser, json) => browser.post('/login', { json }),
    Basic: (browser, { username, password }) => browser.get('/', { basic: `${username}:${password}` }),
    'req.login()': (browser, form) => browser.post('/route', { form }),
    'a filter of the app': (browser, form) => browser.post('/own', { form }),
  };
  for (const [way, send] of Object.entries(ways)) {
    it(`responds with 429 to ${way} before any user is loaded, and alike for an unknown name`, () => {
      const { app, store } = throttled();
      return visit(app, async ({ browser, log }) => {
        for (const username of ['ada', 'nobody']) {
          for (const spelling of [username, username.toUpperCase(), ` ${username} `]) {
            expect((await send(browser(), { username: spelling, password: 'wrong' })).status).not.to.equal(429);
          }
          const page = await send(browser(), { username, password: 'ada-pw' });
          expect(page.status).to.equal(429);
          expect(Number(page.headers['retry-after'])).to.be.within(800, 900);
        }
        expect(store.asked).to.equal(6);
        expect(await basic(browser, 'bob:bob-pw')).to.equal(200);
        expect(log.filter((line) => line.startsWith('ERROR'))).to.deep.equal([]);
      });
    });
  }

  it('counts an IPv6 network as one address, which no success clears', () =>
    visit(throttled((t) => t.byAddress({ maxFailures: 2 })).app, async ({ browser }) => {
      expect(await basic(browser, 'x:wrong', '2001:db8::1')).to.equal(401);
      expect(await basic(browser, 'bob:bob-pw', '2001:db8::2')).to.equal(200);
      expect(await basic(browser, 'y:wrong', '2001:db8::3')).to.equal(401);
      expect(await basic(browser, 'bob:bob-pw', '2001:db8::4')).to.equal(429);
      expect(await basic(browser, 'bob:bob-pw', '2001:db8:0:1::4')).to.equal(200);
    }));

  it('lets no parallel guess past the limit', () =>
    visit(throttled().app, async ({ browser }) => {
      const statuses = await times(30, (n) => basic(browser, `ada:${n}`, `192.0.2.${n}`));
      expect(tally(statuses)).to.deep.equal({ 401: 3, 429: 27 });
    }));

  it('refuses no parallel correct request, even with one failure left', () =>
    visit(throttled().app, async ({ browser }) => {
      await times(2, () => basic(browser, 'ada:wrong'));
      expect(tally(await times(30, () => basic(browser, 'ada:ada-pw')))).to.deep.equal({ 200: 30 });
    }));

  it('opens again when the window ends', () =>
    visit(throttled().app, async ({ browser }) => {
      await times(3, () => basic(browser, 'ada:wrong'));
      expect(await basic(browser, 'ada:ada-pw')).to.equal(429);
      const { now } = Date;
      Date.now = () => now() + 900_000;
      expect(await basic(browser, 'ada:ada-pw').finally(() => (Date.now = now))).to.equal(200);
    }));

  it('counts neither an overload nor an outage', () => {
    const { app, store } = throttled();
    return visit(app, async ({ browser }) => {
      for (store.failure of [Object.assign(new Error('busy'), { status: 503 }), new Error('down')]) {
        expect(await times(4, () => basic(browser, 'ada:ada-pw'))).not.to.include(429);
      }
      store.failure = undefined;
      expect(await basic(browser, 'ada:ada-pw')).to.equal(200);
    });
  });

  it('checks no password while the counts cannot be read', () => {
    const { app, store } = throttled();
    return visit(app, async ({ browser, context }) => {
      context.getBean(SessionStore).increment = () => Promise.reject(Object.assign(new Error(), { status: 503 }));
      expect([await basic(browser, 'ada:ada-pw'), store.asked]).to.deep.equal([503, 0]);
    });
  });

  it('takes a custom response', () => {
    const handler = (_req, res, refusal) => res.send(refusal.message);
    return visit(
      throttled((t) => t.byAccount({ maxFailures: 1 }).throttledHandler(handler)).app,
      async ({ browser }) => {
        await basic(browser, 'ada:wrong');
        const body = 'Too many failed logins. Try again in 15 minutes.';
        expect(await browser().get('/', { basic: 'ada:ada-pw' })).to.include({ status: 429, body });
      },
    );
  });

  it('is explained, and is traced without being counted', () =>
    visit(throttled().app, async ({ browser, context }) => {
      const sections = await ((await context.resolveBean('securitySections')) as SectionContributor)(
        context,
        () => undefined,
      );
      expect(JSON.stringify(sections)).to.include('by account: 3 failures in 900 seconds');

      const request = { path: '/', headers: { authorization: `Basic ${btoa('ada:wrong')}` } };
      for (let n = 0; n < 4; n++) expect((await trace(context, request)).answer).to.include({ status: 401 });
      expect(await times(3, () => basic(browser, 'ada:wrong'))).to.deep.equal([401, 401, 401]);
      expect((await trace(context, request)).answer).to.include({ status: 429 });
    }));

  it('refuses what is not a limit', async () => {
    for (const limit of [{ maxFailures: 0 }, { windowSeconds: '15m' }, { max: 3 }, 5]) {
      expect((await throttled((t) => t.byAccount(limit)).app.failure()).message).to.match(/^byAccount\(.* limit/);
    }
    const failure = await throttled((t) => t.byAccount(false).byAddress(false)).app.failure();
    expect(failure.message).to.include('both of its limits');
  });

  it('folds names and addresses', () => {
    const names = ['Straße Ada', 'STRASSE  ADA ', 'straẞe àda', 'strasse a\u0300\u200bda', 'ｓtrasse\u00a0𝐀da\0'];
    expect(new Set(names.map(accountKey))).to.deep.equal(new Set(['STRASSEADA']));
    expect(accountKey('ada@xn--tda.example')).to.equal(accountKey('Ada@ü.example'));
    const v4 = ['192.0.2.1', '192.0.2.1:80', '::ffff:192.0.2.1', '::FFFF:c000:201'];
    expect(new Set(v4.map(addressKey))).to.deep.equal(new Set(['192.0.2.1']));
    const v6 = ['2001:db8::', '[2001:DB8::1]:80', '2001:0db8:0:0:1:2:3:4', '2001:db8::1%eth0'];
    expect(new Set(v6.map(addressKey))).to.deep.equal(new Set(['2001:db8:0:0::/64']));
  });

  it('lets no line grow without end', async () => {
    const lines = new WaitingLines();
    const results = await times(1001, () => lines.join('key', async () => 200).catch((error) => error.status));
    expect(tally(results)).to.deep.equal({ 200: 1000, 503: 1 });
  });

  describe('on Redis', () => {
    const redis = useRedis();

    it('is shared by the stateless chains of two contexts', async () => {
      const stateless = (http) => http.sessionManagement((sessions) => sessions.sessionCreationPolicy('stateless'));
      const app = throttled(undefined, stateless).app.withProperties({
        'session.store': 'redis',
        'session.redis.url': await redis.newDatabase(),
      });
      await visit(app, (one) =>
        visit(app, async (two) => {
          const both = (credentials) => times(20, (n) => basic([one, two][n % 2].browser, credentials));
          expect(tally(await both('ada:ada-pw'))).to.deep.equal({ 200: 20 });
          expect(tally(await both('ada:wrong'))).to.deep.equal({ 401: 3, 429: 17 });
        }),
      );
    });
  });
});
