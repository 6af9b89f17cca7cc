import { expect } from 'chai';
import { explain } from 'haricot/explain';
import {
  OneTimeTokenGenerationSuccessHandler,
  OneTimeTokenService,
  OneTimeTokenStarter,
  TestOneTimeTokenOutbox,
} from 'haricot/ott';
import { AuditEventRepository, InMemoryAuditEventRepository } from 'haricot/security';
import { trace } from 'haricot/security/inspect';
import { HTML } from '../support/browser.js';
import { useChromium } from '../support/chromium.js';
import { failureOf } from '../support/data-sources.js';
import { appWith, user, usersOf, visit } from '../support/secured-app.js';
import { useRedis } from '../support/services.js';

const locked = (http) => http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated());
const post = async (browser, path, form) =>
  browser.post(path, { ...HTML, form: { ...form, _csrf: await browser.csrfToken('/login') } });
const ask = (browser, username) => post(browser, '/ott/generate', { username });
const redeem = (browser, token) => post(browser, '/login/ott', { token });

describe('oneTimeTokenLogin()', () => {
  let outbox: TestOneTimeTokenOutbox;
  beforeEach(() => void (outbox = new TestOneTimeTokenOutbox()));
  const app = (...chains) =>
    appWith(chains)
      .withConfiguration(OneTimeTokenStarter)
      .withBean(OneTimeTokenGenerationSuccessHandler, () => outbox);
  const appOf = (customizer) => app((http) => locked(http).oneTimeTokenLogin(customizer));

  it('is switched on by one bean, and logs in once under the stored name', () =>
    visit(app(), async ({ browser }) => {
      const ada = browser();
      expect((await ask(ada, ' ADA ')).location).to.equal('/login?ott-sent');
      const { tokenValue } = await outbox.next();
      expect((await redeem(ada, tokenValue)).location).to.equal('/');
      expect((await ada.get('/me')).body).to.equal('GET /me ada');
      expect((await redeem(browser(), tokenValue)).location).to.equal('/login?error');
    }));

  it('stays off without that bean, and in a chain that does not ask for it', async () => {
    for (const runner of [appWith().withConfiguration(OneTimeTokenStarter), app((http) => locked(http).formLogin())]) {
      await visit(runner, async ({ browser }) => {
        expect((await browser().get('/login', HTML)).body)
          .to.include('password')
          .and.not.include('/ott/generate');
      });
    }
  });

  it("backs off for the app's token service, and logs its failure", () => {
    const service = { generate: () => undefined, consume: () => Promise.reject(new Error('the store is down')) };
    return visit(
      app().withBean(OneTimeTokenService, () => service),
      async ({ browser, log }) => {
        expect((await redeem(browser(), 'any')).location).to.equal('/login?error');
        expect(log.join('\n')).to.include('the store is down');
      },
    );
  });

  it('responds to and throttles known and unknown names alike, while delivery hangs', () => {
    const sent = [];
    const hang = (_req, token) => new Promise(() => sent.push(token.username));
    const runner = appOf((ott) => ott.tokenGenerationSuccessHandler(hang).requestLimits({ perAccount: 2 }));
    return visit(runner, async ({ browser }) => {
      const seen = { ada: [], nobody: [] };
      for (const name of ['ada', 'ADA', 'ada', 'nobody', 'NOBODY', 'nobody']) {
        const { status, location } = await ask(browser(), name);
        seen[name.toLowerCase()].push(`${status} ${location}`);
      }
      expect(seen.ada).to.eql(seen.nobody);
      expect(seen.ada).to.eql(['302 /login?ott-sent', '302 /login?ott-sent', '429 undefined']);
      expect(sent).to.eql(['ada', 'ada']);
    });
  });

  it('logs a failed delivery without the token', () => {
    const fail = (req, token) => {
      outbox.handle(req, token);
      throw new Error(`cannot mail ${token.tokenValue}`);
    };
    const runner = appOf((ott) => ott.tokenGenerationSuccessHandler(fail)).withProperties({
      'logging.level.root': 'trace',
    });
    return visit(runner, async ({ browser, log }) => {
      expect((await ask(browser(), 'ada')).location).to.equal('/login?ott-sent');
      const { tokenValue } = await outbox.next();
      await browser().get(`/login/ott?token=${tokenValue}`, HTML);
      await redeem(browser(), tokenValue);
      expect(log.join('\n')).to.include('cannot mail [token]').and.not.include(tokenValue);
    });
  });

  it('refuses an account that was closed after its token was sent', () => {
    let enabled = true;
    const users = { loadUserByUsername: (username) => ({ username, authorities: [], enabled }) };
    return visit(
      appOf((ott) => ott.userDetailsService(users)),
      async ({ browser }) => {
        await ask(browser(), 'ada');
        const { tokenValue } = await outbox.next();
        enabled = false;
        expect((await redeem(browser(), tokenValue)).location).to.equal('/login?error');
      },
    );
  });

  it('is traced without generating or spending a token', () =>
    visit(app(), async ({ browser, context }) => {
      await ask(browser(), 'ada');
      const { tokenValue } = await outbox.next();
      await trace(context, { method: 'POST', path: '/ott/generate?username=ada' });
      const { login } = await trace(context, { path: '/login/ott', login: { username: 'ada', password: tokenValue } });
      expect(JSON.stringify(login)).to.include('logged in ada').and.not.include(tokenValue);
      expect((await redeem(browser(), tokenValue)).location).to.equal('/');
    }));

  it('shows in explain', () =>
    visit(app(), async ({ context }) => {
      const sections = JSON.stringify((await explain(context)).sections);
      for (const text of [
        'OneTimeTokenAuthenticationFilter',
        'SessionStoreOneTimeTokenService',
        'TestOneTimeTokenOutbox',
        '5 tokens for an account',
      ])
        expect(sections).to.include(text);
    }));

  it('publishes a success and a failure, without the token', () => {
    const audit = new InMemoryAuditEventRepository();
    return visit(
      app().withBean(AuditEventRepository, () => audit),
      async ({ browser }) => {
        await ask(browser(), 'ada');
        const { tokenValue } = await outbox.next();
        await redeem(browser(), tokenValue);
        await redeem(browser(), tokenValue);
        const events = (await audit.find({})).filter(({ type }) => type.startsWith('AUTHENTICATION'));
        expect(events.map(({ type }) => type)).to.eql(['AUTHENTICATION_SUCCESS', 'AUTHENTICATION_FAILURE']);
        expect(events[0].principal).to.equal('ada');
        expect(JSON.stringify(events)).not.to.include(tokenValue);
      },
    );
  });

  it("does not count a visitor's wrong tokens against other users", () =>
    visit(
      app((http) =>
        locked(http)
          .oneTimeTokenLogin()
          .loginThrottling((limits) => limits.byAccount({ maxFailures: 1 })),
      ),
      async ({ browser }) => {
        for (const wrong of ['a', 'b']) await redeem(browser(), wrong);
        await ask(browser(), 'ada');
        expect((await redeem(browser(), (await outbox.next()).tokenValue)).location).to.equal('/');
      },
    ));

  it("keeps a link's page out of caches and referrers, whatever the chain's headers", async () => {
    for (const customizer of [
      (all) => all.disable(),
      (all) => all.referrerPolicy((referrer) => referrer.policy('unsafe-url')),
    ]) {
      await visit(
        app((http) => locked(http).headers(customizer).oneTimeTokenLogin()),
        async ({ browser }) => {
          const { headers } = await browser().get('/login/ott?token=secret', HTML);
          expect(headers['cache-control']).to.include('no-store');
          expect(headers['referrer-policy']).to.equal('strict-origin');
        },
      );
    }
  });

  it('obeys the session limit', () => {
    const limited = (http) =>
      locked(http)
        .oneTimeTokenLogin()
        .sessionManagement((s) => s.maximumSessions(1));
    return visit(app(limited), async ({ browser }) => {
      const [first, second] = [browser(), browser()];
      for (const visitor of [first, second]) {
        await ask(visitor, 'ada');
        await redeem(visitor, (await outbox.next()).tokenValue);
      }
      expect((await second.get('/me')).body).to.equal('GET /me ada');
      expect((await first.get('/me')).body).not.to.equal('GET /me ada');
    });
  });

  it('keeps the token of a link as text', () =>
    visit(app(), async ({ browser }) => {
      const { body, headers } = await browser().get('/login/ott?token=%22%3E%3Cb%3E', HTML);
      expect(body).to.include('&lt;b&gt;').and.not.include('<b>');
      expect(headers['referrer-policy']).to.equal('strict-origin');
    }));

  it('names each mistake at start-up', async () => {
    const plain = appWith([(http) => http.oneTimeTokenLogin()]);
    const staff = (http) => http.securityMatcher('/staff/**').userDetailsService(usersOf(user('ada', 'STAFF')));
    const mistakes = {
      'needs its starter': plain,
      'no way to deliver': plain.withConfiguration(OneTimeTokenStarter),
      'three parameters': appOf((ott) => ott.tokenGenerationSuccessHandler((_req, _res, token) => token)),
      'needs a path': appOf((ott) => ott.tokenSentUrl('sent')),
      'the method consume': appOf((ott) => ott.tokenService(undefined)),
      'different users': app(
        (http) => staff(http).oneTimeTokenLogin(),
        (http) => http.oneTimeTokenLogin(),
      ),
    };
    for (const [text, runner] of Object.entries(mistakes)) {
      expect((await failureOf(() => runner.run(() => {}))).message).to.include(text);
    }
  });

  describe('with shared sessions', () => {
    const redis = useRedis();

    it('spends a token in another instance, and is logged in at both', async () => {
      const runner = app().withProperties({
        'session.store': 'redis',
        'spring.data.redis.url': await redis.newDatabase(),
      });
      await visit(runner, (first) =>
        visit(runner, async (second) => {
          const [here, there] = [first.browser(), second.browser()];
          await ask(here, 'ada');
          await redeem(there, (await outbox.next()).tokenValue);
          there.cookies.forEach((value, name) => here.cookies.set(name, value));
          expect((await here.get('/me')).body).to.equal('GET /me ada');
        }),
      );
    });
  });

  describe('in Chromium', function () {
    this.timeout(30_000);
    const openTab = useChromium();
    const strict = (http) =>
      locked(http)
        .headers((headers) =>
          headers.contentSecurityPolicy((csp) =>
            csp.policyDirectives("default-src 'none'; img-src data:; form-action 'self'"),
          ),
        )
        .formLogin()
        .oneTimeTokenLogin();

    it('posts each form once on a double click, under a strict content security policy', () =>
      visit(app(strict), async ({ url }) => {
        const { page, errors } = await openTab({ viewport: { width: 360, height: 720 }, colorScheme: 'dark' });
        let posts = 0;
        page.on('request', (request) => request.method() === 'POST' && posts++);
        // The second click comes while the first request is on its way.
        await page.route('**', (route) => setTimeout(() => route.continue(), 200));
        const clickTwice = () =>
          page.$eval('[data-ott-submit]', (button: HTMLElement) => {
            button.click();
            setTimeout(() => button.click(), 80);
          });
        await page.goto(`${url}/login`);
        await page.fill('#ott-username', 'ada');
        await clickTwice();
        await page.waitForURL('**/login?ott-sent');
        await page.goto(`${url}/login/ott?token=${(await outbox.next()).tokenValue}`);
        await clickTwice();
        await page.waitForURL(`${url}/`);
        expect(await page.textContent('body')).to.equal('GET / ada');
        expect({ posts, errors }).to.eql({ posts: 2, errors: [] });
      }));
  });
});
