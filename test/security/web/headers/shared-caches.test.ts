import { expect } from 'chai';
import express, { Router } from 'express';
import session from 'express-session';
import { Order } from 'haricot';
import { WebSecurityCustomizer } from 'haricot/security';
import { Middleware } from 'haricot/web';
import { appWith, visit } from '../../../support/secured-app.js';

const ADA = { basic: 'ada:ada-pw' };
const NO_CACHING = 'no-cache, no-store, max-age=0, must-revalidate';
const A_YEAR = 'public, max-age=31536000';
const FILE = '/shared-caches.test.ts';

const chain = (http) =>
  http
    .httpBasic()
    .formLogin()
    .rememberMe((remember) => remember.key('k'.repeat(32)))
    .authorizeHttpRequests((rules) => {
      rules.requestMatchers('/public/**').permitAll();
      rules.requestMatchers('/office/**').hasIpAddress('127.0.0.1');
      rules.anyRequest().authenticated();
    });

const routes = Router()
  .use('/:area', (req, res, next) => {
    if ('visit' in req.query) req.session.visited = true;
    if ('cookie' in req.query) res.cookie('theme', 'dark');
    next();
  })
  .get('/:area/send', (req, res) => res.sendFile(import.meta.filename))
  .get('/:area/download', (req, res) => res.download(import.meta.filename))
  .get('/:area/own', (req, res) => res.writeHead(200, req.query).end())
  .use('/:area', express.static(import.meta.dirname, { maxAge: '1y' }));

const app = appWith([chain], routes).withBean(
  WebSecurityCustomizer,
  () => (web) => web.ignoring().requestMatchers('/ignored/**'),
);
const cacheControl = async (page) => (await page).headers['cache-control'];

describe('a response behind a rule', () => {
  it("is not stored at all where the header is only Express's default", () =>
    visit(app, async ({ browser }) => {
      expect(await cacheControl(browser().get('/my/download', ADA))).to.equal(NO_CACHING);
      const { headers } = await browser().get('/my/send', ADA);
      const again = await browser().get('/my/send', { ...ADA, headers: { 'if-none-match': headers.etag } });
      expect([headers['cache-control'], again.status, again.headers['cache-control']]).to.eql([
        NO_CACHING,
        304,
        NO_CACHING,
      ]);
    }));

  it('keeps its age for the browser alone', () =>
    visit(app, async ({ browser }) => {
      expect(await cacheControl(browser().get(`/my${FILE}`, ADA))).to.equal('private, max-age=31536000');
      expect(await cacheControl(browser().get(`/office${FILE}`))).to.equal('private, max-age=31536000');
    }));

  for (const [own, sent] of [
    [{ 'Cache-Control': 'max-age=60' }, 'private, max-age=60'],
    [{ 'Cache-Control': 'PUBLIC,s-maxage=600 , immutable' }, 'private, immutable'],
    [{ 'Cache-Control': 'private="a, b", max-age=1' }, 'private, max-age=1'],
    [{ 'Cache-Control': 'no-store' }, 'no-store'],
    [{ Expires: 'Fri, 01 Jan 2100 00:00:00 GMT' }, 'private'],
    [{ 'CDN-Cache-Control': 'max-age=600' }, NO_CACHING],
  ]) {
    it(`turns ${JSON.stringify(own)} into ${sent}`, () =>
      visit(app, async ({ browser }) => {
        const { headers } = await browser().get(`/my/own?${new URLSearchParams(own)}`, ADA);
        expect([headers['cache-control'], headers['cdn-cache-control']]).to.eql([sent, undefined]);
      }));
  }

  it('is private for a user of a chain without rules', () =>
    visit(appWith([(http) => http.httpBasic()], routes), async ({ browser }) => {
      expect(await cacheControl(browser().get(`/my${FILE}`, ADA))).to.equal('private, max-age=31536000');
      expect(await cacheControl(browser().get(`/my${FILE}`))).to.equal(A_YEAR);
    }));

  it('is left to the app where cacheControl is disabled', () => {
    const own = (http) => chain(http).headers((headers) => headers.cacheControl((cache) => cache.disable()));
    return visit(appWith([own], routes), async ({ browser }) =>
      expect(await cacheControl(browser().get(`/my${FILE}`, ADA))).to.equal(A_YEAR),
    );
  });
});

describe('a public asset', () => {
  it('stays cacheable, for users too', () =>
    visit(app, async ({ browser }) => {
      const ada = browser();
      await ada.login('ada', 'ada-pw');
      for (const area of ['/public', '/ignored']) {
        expect([await cacheControl(browser().get(area + FILE)), await cacheControl(ada.get(area + FILE))]).to.eql([
          A_YEAR,
          A_YEAR,
        ]);
      }
    }));

  const withExpressSession = app.withBean(
    Middleware,
    () => session({ secret: 's', resave: false, saveUninitialized: false }),
    {
      annotations: [Order(-300)],
    },
  );
  for (const [name, runner] of Object.entries({ "Haricot's sessions": app, 'express-session': withExpressSession })) {
    it(`is private when it sets a cookie, with ${name}`, () =>
      visit(runner, async ({ browser }) => {
        for (const path of ['/public', '/ignored'].flatMap((area) => [
          `${area}${FILE}?visit`,
          `${area}${FILE}?cookie`,
        ])) {
          const { headers } = await browser().get(path);
          expect([headers['set-cookie'].length, headers['cache-control']], path).to.eql([
            1,
            'private, max-age=31536000',
          ]);
        }
      }));
  }

  it('is private when remember-me logs its visitor in', () =>
    visit(app, async ({ browser }) => {
      const ada = browser();
      const form = { username: 'ada', password: 'ada-pw', 'remember-me': 'on', _csrf: await ada.csrfToken() };
      await ada.post('/login', { form });
      ada.cookies.delete('SESSION');
      expect(await cacheControl(ada.get(`/public${FILE}`))).to.equal('private, max-age=31536000');
    }));
});
