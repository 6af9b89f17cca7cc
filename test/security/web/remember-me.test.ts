import { mock } from 'node:test';
import { expect } from 'chai';
import { Router } from 'express';
import {
  InMemoryTokenRepository,
  InMemoryUserDetailsManager,
  TokenBasedRememberMeServices,
  User,
  UserDetailsService,
} from 'haricot/security';
import { appWith, user, usersOf, visit } from '../../support/secured-app.js';

const NAME = "zoë o'k:~*+";
/** Written by Spring Security 6.5 for NAME, with the key "k" and a lifetime of 2,000,000,000 seconds. */
const FROM_SPRING = {
  MD5: 'em8lQzMlQUIrbyUyN2slM0ElN0UqJTJCOjM3OTc4NjkzODk3ODM6TUQ1OjJjZTQ3ZjZhMTM5ZGI2ZTYzODljNmRmZGVjNTQwNTAw',
  SHA256:
    'em8lQzMlQUIrbyUyN2slM0ElN0UqJTJCOjM3OTc4NjkzODk4MjE6U0hBMjU2OjY1YzZiZjcyY2YyMzk3NzNkNTgxMWU2MTFhNmQ4NGZlMzYzMDliYjk5MmM3OWQyNTM3ZGU2MjkxMjA4MzZkNjc',
};

const app = (options, more = (http) => http) =>
  appWith([
    (http) =>
      more(
        http
          .csrf((csrf) => csrf.disable())
          .formLogin()
          .httpBasic()
          .rememberMe(options),
      ),
  ]);
const fieldsOf = (cookie) => atob(cookie).split(':');
const withCookie = (browser, cookie, name = 'remember-me') => (browser.cookies.set(name, cookie), browser);
const who = async (browser) => (await browser.get('/')).body.slice('GET / '.length);

async function remembered(browser, username = 'ada') {
  await browser.post('/login', { json: { username, password: `${username}-pw`, 'remember-me': true } });
  return browser.cookies.get('remember-me');
}

async function failureOf(runner) {
  const error = await visit(runner, () => {}).catch((error) => error);
  return `${error?.message} ${error?.cause?.message}`;
}

describe('remember-me', () => {
  beforeEach(() => mock.timers.enable({ apis: ['Date'], now: Date.now() }));
  afterEach(() => mock.timers.reset());

  for (const [encodingAlgorithm, cookie] of Object.entries(FROM_SPRING)) {
    it(`reads Spring's ${encodingAlgorithm} cookie, and writes the same bytes`, () => {
      const users = usersOf(user(NAME));
      const services = new TokenBasedRememberMeServices('k', users, { encodingAlgorithm, tokenValiditySeconds: 2e9 });
      mock.timers.setTime(Number(fieldsOf(cookie)[1]) - 2e12);
      const runner = app(
        (r) => r.rememberMeServices(services),
        (http) => http.userDetailsService(users),
      );
      return visit(runner, async ({ browser }) => {
        expect(await who(withCookie(browser(), cookie))).to.equal(NAME);
        expect(await remembered(browser(), NAME)).to.equal(cookie);
      });
    });
  }

  it('offers a box, warns without a key, and sets the cookie only when asked', () =>
    visit(app(undefined), async ({ browser, log }) => {
      expect(JSON.stringify(log) + String(log)).to.include('has no key');
      const ada = browser();
      expect((await ada.get('/login')).body).to.include('name="remember-me"');
      await ada.post('/login', { form: { username: 'ada', password: 'ada-pw' } });
      expect(ada.cookies.has('remember-me')).to.equal(false);
      const back = withCookie(browser(), await remembered(browser()));
      expect(await who(back)).to.equal('ada');
      back.cookies.delete('remember-me');
      expect(await who(back)).to.equal('ada');
    }));

  it('clears a cookie that is malformed, altered or too old', () =>
    visit(
      app((r) => r.key('k').tokenValiditySeconds(60)),
      async ({ browser }) => {
        const cookie = await remembered(browser());
        const altered = ['bob', '9999999999999', 'SHA1', '00'].map((text, at) =>
          fieldsOf(cookie).with(at, text).join(':'),
        );
        async function expectRefused(bad) {
          const visitor = withCookie(browser(), bad);
          expect(await who(visitor), bad).to.equal('nobody');
          expect(visitor.cookies.has('remember-me')).to.equal(false);
        }
        for (const bad of ['!', ...[...altered, '%:1:2', ':::', 'a'].map((text) => btoa(text))])
          await expectRefused(bad);
        mock.timers.tick(61_000);
        await expectRefused(cookie);
      },
    ));

  it('refuses a changed password and every bad account status', () => {
    const users = new InMemoryUserDetailsManager(user('ada'));
    return visit(
      app((r) => r.key('k').userDetailsService(users)),
      async ({ browser }) => {
        const cookie = await remembered(browser());
        expect(await who(withCookie(browser(), cookie))).to.equal('ada');
        const changes = {
          password: '{noop}new',
          disabled: true,
          accountLocked: true,
          accountExpired: true,
          credentialsExpired: true,
        };
        for (const [change, value] of Object.entries(changes)) {
          await users.updateUser(
            User.withUsername('ada').password('{noop}ada-pw').roles('USER')[change](value).build(),
          );
          expect(await who(withCookie(browser(), cookie)), change).to.equal('nobody');
        }
      },
    );
  });

  it("applies the cookie's options, the success handler and the chain's users", () => {
    const options = (r) =>
      r
        .key('k')
        .alwaysRemember(true)
        .rememberMeCookieName('me')
        .rememberMeCookieDomain('example.com')
        .useSecureCookie(true)
        .tokenValiditySeconds(60)
        .authenticationSuccessHandler((req, res, { name }) => res.send(`Hello ${name}`));
    return visit(
      app(options, (http) => http.userDetailsService(usersOf(user('cy')))),
      async ({ browser }) => {
        const cy = browser();
        const { headers } = await cy.post('/login', { form: { username: 'cy', password: 'cy-pw' } });
        expect(headers['set-cookie'].find((line) => line.startsWith('me=')).split('; ')).to.include.members([
          'Max-Age=60',
          'Domain=example.com',
          'Secure',
          'HttpOnly',
        ]);
        expect((await withCookie(browser(), cy.cookies.get('me'), 'me').get('/')).body).to.equal('Hello cy');
      },
    );
  });

  it('sets the cookie for HTTP Basic when asked, and clears it on a wrong password', () =>
    visit(
      app((r) => r.key('k')),
      async ({ browser }) => {
        const ada = browser();
        expect((await ada.post('/', { basic: 'ada:ada-pw', json: { text: 'x'.repeat(1_100_000) } })).status).to.equal(
          200,
        );
        expect(ada.cookies.size).to.equal(0);
        await ada.get('/?remember-me=yes', { basic: 'ada:ada-pw' });
        expect([...ada.cookies.keys()]).to.eql(['remember-me']);
        await ada.get('/', { basic: 'ada:wrong' });
        expect(ada.cookies.size).to.equal(0);
      },
    ));

  it('does not start with bad options, or without one user service', async () => {
    expect(await failureOf(app((r) => r.key('')))).to.include('key is empty');
    expect(await failureOf(app((r) => r.tokenValiditySeconds(NaN)))).to.include('not a valid lifetime');
    expect(await failureOf(app((r) => r.rememberMeCookieName('a b')))).to.include('not a valid name');
    const two = app(undefined).withBean(UserDetailsService, () => usersOf(), { name: 'others' });
    expect(await failureOf(two)).to.include('where to find the user');
  });

  describe('with persistent tokens', () => {
    const persistent = (tokens = new InMemoryTokenRepository()) => app((r) => r.tokenRepository(tokens));

    it('lets in two requests that both read the token before either replaced it', () => {
      const tokens = new InMemoryTokenRepository();
      const waiting = [];
      const read = tokens.getTokenForSeries.bind(tokens);
      tokens.getTokenForSeries = async (series) => {
        const token = read(series);
        await new Promise((go) => waiting.push(go) >= 2 && waiting.forEach((each) => each()));
        return token;
      };
      return visit(persistent(tokens), async ({ browser }) => {
        const cookie = await remembered(browser());
        const tabs = [withCookie(browser(), cookie), withCookie(browser(), cookie)];
        expect(await Promise.all(tabs.map(who))).to.eql(['ada', 'ada']);
        expect(tabs[0].cookies.get('remember-me')).to.equal(tabs[1].cookies.get('remember-me')).and.not.equal(cookie);
        expect(read(decodeURIComponent(fieldsOf(cookie)[0])).tokenValue.length).to.be.at.most(64);
      });
    });

    it("takes the old value for theft after the grace period, and removes that user's tokens", () =>
      visit(persistent(), async ({ browser }) => {
        const [first, other, bob] = [
          await remembered(browser()),
          await remembered(browser()),
          await remembered(browser(), 'bob'),
        ];
        const use = (cookie) => who(withCookie(browser(), cookie));
        const thief = withCookie(browser(), first);
        expect([await who(thief), await who(thief), await use(first)]).to.eql(['ada', 'ada', 'ada']);
        mock.timers.tick(10_000);
        expect([await use(first), await use(other), await use(bob)]).to.eql(['nobody', 'nobody', 'bob']);
      }));

    it('does not take a value whose replacement was lost for theft, in any process', () => {
      const tokens = new InMemoryTokenRepository();
      return visit(persistent(tokens), (one) =>
        visit(persistent(tokens), async (other) => {
          const [cookie, phone] = [await remembered(one.browser()), await remembered(one.browser())];
          for (const { browser } of [one, other, one]) {
            expect(await who(withCookie(browser(), cookie))).to.equal('ada');
            mock.timers.tick(3_600_000);
          }
          expect(await who(withCookie(other.browser(), phone))).to.equal('ada');
        }),
      );
    });

    it('detects a thief whose single request looked like a lost response', () =>
      visit(persistent(), async ({ browser, log }) => {
        const cookie = await remembered(browser());
        const [thief, owner] = [withCookie(browser(), cookie), withCookie(browser(), cookie)];
        await who(thief);
        mock.timers.tick(10_000);
        expect(await who(owner)).to.equal('ada');
        thief.cookies.delete('SESSION');
        expect(await who(thief)).to.equal('nobody');
        expect(log.join()).to.include('used by two browsers');
      }));

    it('detects a thief who goes on with the session alone', () =>
      visit(persistent(), async ({ browser }) => {
        const cookie = await remembered(browser());
        const thief = withCookie(browser(), cookie);
        await who(thief);
        thief.cookies.delete('remember-me');
        await who(thief);
        mock.timers.tick(10_000);
        expect(await who(withCookie(browser(), cookie))).to.equal('nobody');
      }));

    it('leaves a value out of a slow response once it has been replaced', async () => {
      let arrived;
      const held = new Promise((resolve) => (arrived = resolve));
      const routes = Router().get('/slow', (req, res) => arrived(res));
      const chain = (http) =>
        http
          .csrf((csrf) => csrf.disable())
          .formLogin()
          .rememberMe((r) => r.tokenRepository(new InMemoryTokenRepository()));
      await visit(appWith([chain], routes), async ({ browser }) => {
        const ada = withCookie(browser(), await remembered(browser()));
        const slow = ada.get('/slow');
        const res = await held;
        mock.timers.tick(10_000);
        await who(ada);
        res.end();
        await slow;
        expect(await who(withCookie(browser(), ada.cookies.get('remember-me')))).to.equal('ada');
      });
    });

    it('does not take the previous value for theft when the clock steps back', () =>
      visit(persistent(), async ({ browser }) => {
        const cookie = await remembered(browser());
        const tab = withCookie(browser(), cookie);
        await who(tab).then(() => who(tab));
        mock.timers.setTime(Date.now() - 3_600_000);
        expect(await who(withCookie(browser(), cookie))).to.equal('ada');
      }));

    it('ends a token with its lifetime, and at a logout that has no session', () =>
      visit(persistent(), async ({ browser }) => {
        const [ada, bob] = [await remembered(browser()), await remembered(browser(), 'bob')];
        await withCookie(browser(), ada).post('/logout');
        expect(await who(withCookie(browser(), ada))).to.equal('nobody');
        mock.timers.tick(15 * 86_400_000);
        expect(await who(withCookie(browser(), bob))).to.equal('nobody');
      }));

    it("removes a user's tokens from memory by any letter case of the name", () => {
      const tokens = new InMemoryTokenRepository();
      for (const username of ['Ada', 'bob'])
        tokens.createNewToken({ username, series: username, tokenValue: 'v', date: new Date() });
      tokens.removeUserTokens('ADA');
      expect(['Ada', 'bob'].map((series) => tokens.getTokenForSeries(series)?.username)).to.eql([undefined, 'bob']);
    });

    it('keeps 100 tokens a user in memory', () => {
      const tokens = new InMemoryTokenRepository();
      for (let n = 0; n <= 100; n++)
        tokens.createNewToken({ username: 'ada', series: `${n}`, tokenValue: 'v', date: new Date() });
      expect(['0', '1'].map((series) => tokens.getTokenForSeries(series)?.series)).to.eql([undefined, '1']);
    });
  });
});
