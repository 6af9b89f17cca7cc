import { expect } from 'chai';
import { Router } from 'express';
import { DataSource, DataStarter } from 'haricot/data';
import {
  GlobalAuthenticationConfigurerAdapter,
  HttpSecurity,
  JdbcTokenRepositoryImpl,
  JdbcUserDetailsManager,
  SecurityFilterChain,
  UserDetailsService,
} from 'haricot/security';
import { Routes } from 'haricot/web';
import { useDataSources } from '../../support/data-sources.js';
import { echo, securedApp, user, visit } from '../../support/secured-app.js';
import { SQL_SERVERS, useSqlite } from '../../support/services.js';
import { createSpringTables } from './spring-tables.js';

const app = securedApp.withConfiguration(DataStarter).withBean(Routes, () => Router().use(echo));
const withUsers = app.withBean(UserDetailsService, (sql) => new JdbcUserDetailsManager(sql), { inject: [DataSource] });
const at = (runner, url) => runner.withProperties({ 'datasource.url': url });
const configured = (configure) =>
  app.withBean(
    GlobalAuthenticationConfigurerAdapter,
    (sql) => ({ init: (auth) => void configure(auth.jdbcAuthentication(), sql) }),
    { inject: [DataSource] },
  );
const status = async (browser, basic) => (await browser().get('/', { basic })).status;

describe('logging in against a database', () => {
  const sqlite = useSqlite();
  const open = useDataSources();

  it('says at start-up that an empty database has no tables, and how to create them', () =>
    visit(withUsers, async ({ browser, log }) => {
      expect(log.join('\n')).to.match(/WARN .*no such table: users.*createSchema\(\)/);
      expect(log.join()).not.to.contain('generated security password');
      expect(await status(browser, 'ada:ada-pw')).to.equal(401);
    }));

  it('rejects a misspelled option', () =>
    expect(() => new JdbcUserDetailsManager(undefined, { enableGroup: true })).to.throw('no option "enableGroup"'));

  it('fails at start-up if jdbcAuthentication() has no dataSource()', async () =>
    expect((await configured(() => {}).failure()).message).to.contain('jdbcAuthentication().dataSource()'));

  it('creates the schema and its users once, upgrades their hashes, and leaves them alone at the next start', async () => {
    const url = await sqlite.newDatabase();
    const seeded = (password) =>
      configured((jdbc, sql) => jdbc.dataSource(sql).withDefaultSchema().withUser('ada').password(password).roles('A'));
    for (const password of ['{noop}first', '{noop}second']) {
      await visit(at(seeded(password), url), async ({ browser }) => {
        expect(await status(browser, 'ada:first')).to.equal(200);
      });
    }
    expect((await (await open(url))('users').first()).password).to.match(/^\{bcrypt\}/);
  });

  it('takes queries, a prefix, an encoder and a cache, and writes nothing to tables that it only reads', () => {
    const cached = [];
    const legacy = configured((jdbc, sql) =>
      jdbc
        .dataSource(sql)
        .usersByUsernameQuery("select ?, 'wp', 1")
        .authoritiesByUsernameQuery("select ?, 'USER'")
        .groupAuthoritiesByUsername("select 1, ?, 'STAFF'")
        .rolePrefix('ROLE_')
        .userCache({ getUserFromCache() {}, putUserInCache: (each) => cached.push(each), removeUserFromCache() {} })
        .passwordEncoder({
          encode: async (raw) => [...raw].reverse().join(''),
          matches: async (raw, stored) => [...raw].reverse().join('') === stored,
          upgradeEncoding: () => true,
        }),
    );
    return visit(legacy, async ({ browser, log }) => {
      expect(await status(browser, 'ada:pw')).to.equal(200);
      expect(cached[0].authorities).to.deep.equal(['ROLE_STAFF', 'ROLE_USER']);
      expect(log.join()).not.to.match(/could not be upgraded|cannot read its users/);
    });
  });

  const remembering = withUsers.withBean(
    SecurityFilterChain,
    (http, sql) =>
      http
        .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
        .formLogin()
        .rememberMe((remember) => remember.tokenRepository(new JdbcTokenRepositoryImpl(sql)).alwaysRemember(true))
        .build(),
    { inject: [HttpSecurity, DataSource] },
  );

  for (const [name, useServer] of Object.entries(SQL_SERVERS)) {
    describe(`on ${name}`, () => {
      const server = useServer();

      async function databaseWithAda(createTables = (_) => {}) {
        const url = await server.newDatabase();
        const sql = await open(url);
        await createTables(sql);
        const users = new JdbcUserDetailsManager(sql);
        await users.createSchema();
        await users.createUser(user('ada', 'USER'));
        return { url, sql };
      }

      for (const [tables, createTables] of [['its own'], ["Spring's", createSpringTables]]) {
        it(`remembers a user in two contexts, in parallel, and detects theft, in ${tables} tables`, async () => {
          const { url, sql } = await databaseWithAda(createTables);
          await visit(at(remembering, url), (one) =>
            visit(at(remembering, url), async (other) => {
              const comeBack = async (context, cookie) => {
                const browser = context.browser();
                browser.cookies.set('remember-me', cookie);
                return { status: (await browser.get('/')).status, cookie: browser.cookies.get('remember-me') };
              };
              const first = one.browser();
              await first.login('ADA', 'ada-pw');
              const old = first.cookies.get('remember-me');

              const answers = await Promise.all(
                [one, other, one, other, one, other].map((each) => comeBack(each, old)),
              );
              const { cookie } = answers[0];
              expect(cookie).to.be.a('string').and.not.equal(old);
              expect(answers).to.deep.equal(Array(6).fill({ status: 200, cookie }));
              expect(await comeBack(one, cookie)).to.deep.equal({ status: 200, cookie });

              await sql('persistent_logins').update({ last_used: new Date(Date.now() - 60_000) });
              expect((await comeBack(other, old)).status).not.to.equal(200);
              expect((await comeBack(one, cookie)).status).not.to.equal(200);
              expect(await sql('persistent_logins')).to.deep.equal([]);
            }),
          );
        });
      }

      it('removes only the tokens that have gone unused', async () => {
        const tokens = new JdbcTokenRepositoryImpl(await open(await server.newDatabase()));
        await tokens.createSchema();
        const token = (series, day) => ({ username: 'ada', series, tokenValue: 'v', date: new Date(2026, 0, day) });
        await tokens.createNewToken(token('old', 1));
        await tokens.createNewToken(token('new', 3));
        await tokens.removeTokensUnusedSince(new Date(2026, 0, 2));
        const found = await Promise.all(['old', 'new', 'NEW'].map((series) => tokens.getTokenForSeries(series)));
        expect(found).to.deep.equal([undefined, token('new', 3), undefined]);
      });

      it("removes a user's tokens by any letter case", async () => {
        const tokens = new JdbcTokenRepositoryImpl(await open(await server.newDatabase()));
        await tokens.createSchema();
        for (const username of ['ada', 'bob'])
          await tokens.createNewToken({ username, series: username, tokenValue: 'v', date: new Date() });
        await tokens.removeUserTokens('ADA');
        expect(await tokens.getTokenForSeries('ada')).to.equal(undefined);
        expect(await tokens.getTokenForSeries('bob')).to.include({ username: 'bob' });
      });

      if (name === 'SQLite') return;
      it('responds with 503 while the server is down, and logs in again once it is back', async () => {
        await visit(at(withUsers, (await databaseWithAda()).url), async ({ browser }) => {
          expect(await status(browser, 'ada:ada-pw')).to.equal(200);
          await server.stop();
          const during = await status(browser, 'ada:ada-pw').finally(() => server.start());
          expect(during).to.equal(503);
          expect(await status(browser, 'ada:ada-pw')).to.equal(200);
        });
      }).timeout(90_000);
    });
  }
});
