import { generateKeyPairSync } from 'node:crypto';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import express from 'express';
import { SignJWT } from 'jose';
import { Bean, Configuration, Scope } from 'haricot';
import { DataSource } from 'haricot/data';
import { MailSender } from 'haricot/mail';
import { OneTimeTokenGenerationSuccessHandler, TestOneTimeTokenOutbox } from 'haricot/ott';
import { AbstractHttpConfigurer, InMemoryTokenRepository, UserDetailsService } from 'haricot/security';
import { JwtStarter } from 'haricot/security/jwt';
import { Routes } from 'haricot/web';
import { useScratchProject } from '../cli/scratch-project.js';
import { HTML } from '../support/browser.js';
import { appWith, echo, securedApp, user, usersOf, visit } from '../support/secured-app.js';
import { useServer } from '../support/serve.js';
import { read } from './manual.js';

describe("the manual's examples", () => {
  const project = useScratchProject();
  let modules = 0;

  /** Imports the one block of a page that contains `marker`. */
  function example(page: string, marker: string, edit = (code: string) => code) {
    const blocks = [...read(`docs/${page}`).matchAll(/^```ts\n([^]*?)^```$/gm)].map(([, code]) => code);
    const found = blocks.filter((code) => code.includes(marker));
    expect(found, `blocks of ${page} with ${marker}`).to.have.length(1);
    const file = project.write(`example-${modules++}.ts`, edit(found[0]));
    return import(pathToFileURL(join(project.folder, file)).href);
  }

  const withAda = (App) =>
    securedApp.withConfiguration(App).withBean(UserDetailsService, () => usersOf(user('ada', 'USER')));
  const hello = () => express.Router().get('/hello', echo);

  async function submit(browser, path: string, form: Record<string, string>) {
    return browser.post(path, { ...HTML, form: { ...form, _csrf: await browser.csrfToken() } });
  }

  /** Logs ada in, and returns the value of her remember-me cookie. */
  async function remember(browser) {
    await submit(browser, '/login', { username: 'ada', password: 'ada-pw', 'remember-me': 'on' });
    return browser.cookies.get('remember-me');
  }
  const withOnly = (cookie: string) => ({ headers: { accept: 'text/html', cookie: `remember-me=${cookie}` } });

  it('logOutElsewhere sends other browsers to the login page and scripts a 401, and ends their tokens', async () => {
    class RememberEverywhere extends AbstractHttpConfigurer {
      override init(http) {
        http.rememberMe((options) => options.tokenRepository(new InMemoryTokenRepository()));
      }
    }
    @Configuration()
    class WithRememberMe {
      @Bean(AbstractHttpConfigurer)
      @Scope('prototype')
      rememberEverywhere() {
        return new RememberEverywhere();
      }
    }
    const { App } = await example('sessions.md', 'logOutElsewhere');
    await visit(withAda(App).withConfiguration(WithRememberMe).withBean(Routes, hello), async ({ browser }) => {
      const [here, page, script] = [browser(), browser(), browser()];
      for (const each of [here, page, script]) await each.login('ada', 'ada-pw');
      const cookie = await remember(browser());
      expect(cookie).to.be.a('string');

      expect((await submit(here, '/logout-elsewhere', {})).status).to.equal(204);

      expect(await browser().get('/hello', withOnly(cookie))).to.include({ status: 302, location: '/login' });
      expect(await page.get('/hello', HTML)).to.include({ status: 302, location: '/login' });
      expect((await script.get('/hello', { headers: { accept: '*/*' } })).status).to.equal(401);
      expect((await here.get('/hello')).body).to.equal('GET /hello ada');
    });
  });

  it('the first remember-me cookie logs in, and a copy of it ends with the logout', async () => {
    const { App } = await example('login.md', '.rememberMe(');
    await visit(withAda(App).withBean(Routes, hello), async ({ browser }) => {
      const returning = browser();
      await remember(returning);
      returning.cookies.delete('SESSION');
      expect((await returning.get('/hello')).body).to.equal('GET /hello ada');

      const copy = returning.cookies.get('remember-me');
      await returning.logout();
      expect(await browser().get('/hello', withOnly(copy))).to.include({ status: 302, location: '/login' });
    });
  });

  describe('CodeToken, with sessions in a database,', () => {
    const expectLogin = (app) =>
      visit(app.withProperties({ 'session.store': 'database' }), async ({ browser }) => {
        const ada = browser();
        expect(
          await ada.post('/login/code', { form: { code: '123456', _csrf: (await ada.get('/csrf')).body } }),
        ).to.include({ status: 302, location: '/' });
        expect((await ada.get('/hello')).body).to.equal('GET /hello ada');
      });
    const routes = () => hello().get('/csrf', (req, res) => res.send(req.csrfToken()));

    it('logs in through a starter', async () => {
      // The sample of that name registers `codeLogin` in this process too.
      const { CodeLoginConfiguration, CodeToken } = await example('login-starters.md', 'CodeLoginConfigurer', (code) =>
        code.replaceAll('codeLogin', 'manualCodeLogin'),
      );
      const provider = {
        supports: (type) => type === CodeToken,
        authenticate: () => new CodeToken({ principal: 'ada', authenticated: true }),
      };
      const chain = (http) => http.manualCodeLogin().authenticationProvider(provider);
      await expectLogin(appWith([chain], routes()).withConfiguration(CodeLoginConfiguration));
    });

    it('logs in through a filter', async () => {
      const { Security } = await example('chains.md', 'class CodeToken', (code) =>
        code
          .replace(/^declare function redeem.*/m, "const redeem = () => 'ada';")
          .replace('rules.anyRequest()', "rules.requestMatchers('/csrf').permitAll().anyRequest()"),
      );
      await expectLogin(securedApp.withConfiguration(Security).withBean(Routes, routes));
    });
  });

  it('the factors of a password and a one-time token are both demanded', async () => {
    const { App } = await example('mfa.md', '@EnableMultiFactorAuthentication');
    const outbox = new TestOneTimeTokenOutbox();
    const app = withAda(App)
      .withBean(Routes, hello)
      .withBean(OneTimeTokenGenerationSuccessHandler, () => outbox);
    await visit(app, async ({ browser }) => {
      const ada = browser();
      await ada.login('ada', 'ada-pw');
      expect((await ada.get('/hello', HTML)).location).to.include('factor.type=ott');
      await submit(ada, '/ott/generate', { username: 'ada' });
      await submit(ada, '/login/ott', { token: (await outbox.next()).tokenValue });
      expect((await ada.get('/hello')).body).to.equal('GET /hello ada');
    });
  });

  it('a transactional service can inject the users of the first example', async () => {
    const { App } = await example('database.md', 'await run(App)', (code) =>
      code.replace('await run(App);', 'export { App };'),
    );
    const { Registration } = await example('database.md', 'class Registration');
    await visit(securedApp.withConfiguration(App, Registration), async ({ browser, context }) => {
      await context.getBean(DataSource).schema.createTable('profiles', (table) => table.string('username'));
      await context.getBean(Registration).register(user('bob', 'USER'));
      expect((await browser().login('ada', 'secret')).location).to.equal('/');
      expect((await browser().login('bob', 'bob-pw')).location).to.equal('/');
    });
  });

  it('a service gets the MailSender without emitted metadata', async () => {
    const { Greeter } = await example('accounts.md', 'class Greeter');
    const sent: string[] = [];
    await securedApp
      .withConfiguration(Greeter)
      .withBean(MailSender, () => ({ send: ({ to }) => sent.push(to) }))
      .run((context) => context.getBean(Greeter).greet('ada@example.com'));
    expect(sent).to.deep.equal(['ada@example.com']);
  });

  describe("the decoder for Cognito's claims", () => {
    const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    const issuer = useServer(
      express()
        .get('/.well-known/openid-configuration', (_req, res) =>
          res.json({ issuer: issuer.url, jwks_uri: `${issuer.url}/keys` }),
        )
        .get('/keys', (_req, res) => res.json({ keys: [publicKey.export({ format: 'jwk' })] })),
    );

    it("accepts the app's access tokens, and neither ID tokens nor another app's", async () => {
      const { Cognito } = await example('bearer-tokens.md', 'class Cognito', (code) => {
        const local = code.replace(/https:\/\/cognito[^']*/, issuer.url);
        expect(local).not.to.include('https:');
        return local;
      });
      await visit(appWith().withConfiguration(JwtStarter, Cognito), async ({ browser }) => {
        async function statusWith(claims: object) {
          const jwt = new SignJWT({ iss: issuer.url, sub: 'ada', ...claims }).setProtectedHeader({ alg: 'ES256' });
          const authorization = `Bearer ${await jwt.sign(privateKey)}`;
          return (await browser().get('/', { headers: { authorization } })).status;
        }
        expect(await statusWith({ token_use: 'access', client_id: 'APP_CLIENT_ID' })).to.equal(200);
        expect(await statusWith({ token_use: 'access', client_id: 'other' })).to.equal(401);
        expect(await statusWith({ token_use: 'id', aud: 'APP_CLIENT_ID' })).to.equal(401);
      });
    });
  });
});
