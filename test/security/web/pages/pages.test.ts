import { expect } from 'chai';
import express from 'express';
import { Html, html, sendPage } from 'haricot/security';
import { useChromium } from '../../../support/chromium.js';
import { appWith, visit } from '../../../support/secured-app.js';

const text = `"'><script>&`;
const escaped = '&quot;&#39;&gt;&lt;script&gt;&amp;';

function app(configure = (http) => http, routes = express.Router()) {
  return appWith(
    [(http) => configure(http.authorizeHttpRequests((rules) => rules.anyRequest().permitAll()).formLogin())],
    routes,
  );
}

describe('the generated pages', () => {
  it('are sent whole, as UTF-8, with the CSRF field', () =>
    visit(
      app((http) => http.addLoginPageSection({ render: () => 'Zoë?' })),
      async ({ browser }) => {
        const { headers, body } = await browser().get('/login');
        expect(headers['content-type']).to.equal('text/html; charset=utf-8');
        expect(body).to.include('Zoë?').and.include('<input type="hidden" name="_csrf" value="');
        expect(body).to.match(/<\/html>\n$/);
      },
    ));

  it('show only what applies', () =>
    visit(
      app((http) => http.csrf((csrf) => csrf.disable())),
      async ({ browser }) => {
        expect((await browser().get('/login')).body).not.to.match(
          /type="hidden"|type="checkbox"|id="message"|"separator"|<footer/,
        );
        expect((await browser().get('/login?logout')).body).to.include('You have been signed out');
      },
    ));

  it('escape every value', () => {
    const configure = (http) =>
      http
        .formLogin((form) => form.usernameParameter(text).passwordParameter(text).loginProcessingUrl(`/${text}`))
        .rememberMe((remember) => remember.key('k'.repeat(40)).rememberMeParameter(text))
        .addLoginPageSection({ render: () => text, messages: { sent: { text } } });
    return visit(app(configure), async ({ browser }) => {
      const { body } = await browser().get('/login?sent');
      expect(body).not.to.include('<script');
      expect(body.split(escaped)).to.have.length(7);
    });
  });

  it('escape text in the html tag, and keep nested markup', () => {
    const list = [html`<b>${text}</b>`, new Html('<hr>'), 0, false as const, undefined];
    expect(String(html`${list}`)).to.equal(`<b>${escaped}</b><hr>0`);
  });

  it('refuse a script that would end its element', () => {
    expect(() => sendPage(undefined, { title: '', content: '', scripts: ['"</script>"'] })).to.throw('</script');
  });

  describe('in Chromium', () => {
    const openTab = useChromium();

    const strict = (http) =>
      http.headers((headers) =>
        headers.contentSecurityPolicy((csp) => csp.policyDirectives("default-src 'none'; img-src data:")),
      );

    it('fit a narrow screen, and load nothing else', () =>
      visit(app(), async ({ url }) => {
        const { page, requests, errors } = await openTab({ viewport: { width: 320, height: 568 } });
        for (const path of ['/login', '/logout']) {
          await page.goto(url + path);
          expect(await page.evaluate('document.documentElement.scrollWidth')).to.equal(320);
        }
        expect(requests).to.have.length(2);
        expect(errors).to.deep.equal([]);
      }));

    it("send their forms and run a section's script under a strict policy", () => {
      const script = "document.querySelector('#out').textContent =\r\nawait (await fetch('/ping')).text();";
      const section = { render: () => html`<p id="out"></p>`, script };
      return visit(
        app((http) => strict(http).addLoginPageSection(section)),
        async ({ url, browser }) => {
          const { page, errors } = await openTab();
          await page.goto(`${url}/login`);
          await page.getByText('GET /ping nobody').waitFor();
          expect(errors).to.deep.equal([]);
          await page.getByLabel('Username').fill('ada');
          await page.getByLabel('Password').fill('ada-pw');
          await page.getByRole('button', { name: 'Sign in' }).click();
          await page.getByText('GET / ada').waitFor();
          await page.goto(`${url}/logout`);
          await page.getByRole('button', { name: 'Log out' }).click();
          await page.getByText('You have been signed out').waitFor();
          expect((await browser().get('/other')).headers['content-security-policy']).not.to.include('sha256');
        },
      );
    });
  });
});
