import { expect } from 'chai';
import express from 'express';
import { seriousFindings } from '../../../support/axe.js';
import { useChromium } from '../../../support/chromium.js';
import { appWith, visit } from '../../../support/secured-app.js';

const NAVIGATION = { accept: 'text/html', 'sec-fetch-mode': 'navigate' };

const routes = express.Router().get('/public/:status', (req) => {
  throw Object.assign(new Error('<b>detail</b>'), { status: Number(req.params.status), expose: true });
});

const app = appWith(
  [
    (http) =>
      http
        .authorizeHttpRequests((rules) =>
          rules
            .requestMatchers('/public/**')
            .permitAll()
            .requestMatchers('/admin')
            .hasRole('ADMIN')
            .anyRequest()
            .authenticated(),
        )
        .headers((headers) => headers.contentSecurityPolicy((csp) => csp.policyDirectives("default-src 'none'")))
        .sessionManagement((sessions) => sessions.maximumSessions(1))
        .loginThrottling((throttling) => throttling.byAccount({ maxFailures: 1 }))
        .formLogin(),
  ],
  routes,
);

describe('an error', () => {
  it('is a page for a navigation, with its status, and its detail as text', () =>
    visit(app, async ({ browser }) => {
      for (const code of [400, 401, 403, 413, 418, 429, 500, 503]) {
        const { status, headers, body } = await browser().get(`/public/${code}`, { headers: NAVIGATION });
        expect([status, headers['content-type']]).to.eql([code, 'text/html; charset=utf-8']);
        expect(body).not.to.include('<b>');
        expect(body.includes('detail')).to.equal(code < 500);
      }
    }));

  it('is text or JSON for any other request', () =>
    visit(app, async ({ browser }) => {
      const bodyFor = async (headers) => (await browser().get('/public/500', { headers })).body;
      expect(await bodyFor({ accept: 'text/html' })).to.equal('500 Internal Server Error\n');
      expect(await bodyFor({ ...NAVIGATION, 'sec-fetch-mode': 'cors' })).to.equal('500 Internal Server Error\n');
      expect(JSON.parse(await bodyFor({ ...NAVIGATION, accept: 'application/json' })).status).to.equal(500);
    }));
});

describe('refusals in Chromium, on a phone and under a strict content security policy', function () {
  this.timeout(120_000);
  const openTab = useChromium();

  for (const colorScheme of ['light', 'dark'] as const) {
    it(`are styled, accessible pages that lead on (${colorScheme})`, () =>
      visit(app, async ({ url, browser }) => {
        const { page } = await openTab({ colorScheme, viewport: { width: 360, height: 640 } });
        const shows = async (text) => {
          await page.getByText(text).first().waitFor();
          expect(await page.evaluate('getComputedStyle(document.body).display')).to.equal('grid');
          expect(await page.evaluate('document.documentElement.scrollWidth')).to.equal(360);
          expect(await seriousFindings(page)).to.eql([]);
        };
        const signIn = async (password) => {
          await page.fill('#password', password);
          await page.click('button');
        };

        await page.goto(`${url}/admin`);
        await page.fill('#username', 'bob');
        await page.context().clearCookies();
        await signIn('bob-pw');
        await shows('The form had expired');
        expect(await page.evaluate('document.activeElement.id')).to.equal('password');
        await signIn('bob-pw');
        await shows('Access denied');
        expect(page.url()).to.equal(`${url}/admin`);

        await browser().login('bob', 'bob-pw');
        await page.reload();
        await shows('You have been signed out');
        await page.click('a');
        await browser().login('bob', 'wrong');
        await page.fill('#username', 'bob');
        await signIn('bob-pw');
        await shows('Try again in 15 minutes');

        await page.goto(`${url}/logout`);
        await page.context().clearCookies();
        await page.click('button');
        await shows('Please log out again');
        await page.goto(`${url}/a;b`);
        await shows('400 Bad Request');
        await page.goto(`${url}/public/404`);
        await shows('Page not found');
        await page.goto(`${url}/public/500`);
        await shows('Something went wrong');
      }));
  }
});
