import { expect } from 'chai';
import { DataSourceProperties } from '../../../starters/data/data-source-properties.js';
import { SecurityProperties } from '../../../starters/security/config/security-properties.js';
import { SessionProperties } from '../../../starters/session/session-properties.js';
import { ServerProperties } from '../../../starters/web/server-properties.js';
import { startIn } from './app-folder.js';

const ALL = [SessionProperties, ServerProperties, SecurityProperties, DataSourceProperties];

/** The warnings about one key: from a file, from an argument and from a variable. */
async function warningsOf(line, app) {
  const [name, value] = line.split('=');
  const variable = name.toUpperCase().replaceAll('.', '_').replaceAll('-', '');
  const starts = [
    startIn({ 'application.properties': line }, app),
    startIn({}, app, { args: [`--${line}`] }),
    startIn({}, app, { env: { [variable]: value } }),
  ];
  return (await Promise.all(starts)).map(({ warnings }) => warnings.join('\n'));
}

describe("Boot's usual keys", () => {
  for (const [line, advice, app = ALL] of [
    ['server.compression.enabled=true', 'compression package'],
    ['server.error.include-message=always', 'error handler'],
    ['server.tomcat.threads.max=50', "Node's own"],
    ['server.ssl.key-store=a.p12', 'PEM'],
    ['server.servlet.session.cookie.http-only=false', 'HttpOnly'],
    ['spring.session.store-type=jdbc', 'session.store=database'],
    ['spring.datasource.driver-class-name=oracle.jdbc.OracleDriver', 'datasource.url'],
    ['spring.datasource.hikari.minimum-idle=2', 'maximum-pool-size'],
    ['spring.datasource.something-else=2', 'Remove it'],
    ['spring.redis.host=cache', 'spring.data.redis'],
    ['spring.data.redis.host=cache', 'session.store'],
    ['spring.security.oauth2.resourceserver.jwt.issuer-uri=x', 'JwtStarter'],
    ['server.port=1', 'WebStarter', []],
    ['server.servlet.session.timeout=1m', 'SessionStarter', [ServerProperties]],
    ['spring.security.user.name=ada', '@EnableWebSecurity', []],
    ['spring.datasource.url=sqlite:a', 'DataStarter', []],
    ['spring.data.redis.host=cache', 'SessionStarter', []],
    ['spring.security.user.password="s3cret"', 'quotes'],
  ] as [string, string, unknown[]?][]) {
    it(`answers ${line} with ${advice}`, async () => {
      for (const text of await warningsOf(line, app))
        expect(text)
          .to.include(advice)
          .and.not.match(/\n|s3cret/);
    });
  }

  for (const line of [
    'server.compression.enabled=false',
    'server.error.include-stacktrace=never',
    'server.servlet.session.cookie.http-only=true',
    'server.servlet.encoding.charset=UTF-8',
    'spring.session.store-type=none',
    'spring.session.timeout=1h',
    'spring.datasource.driver-class-name=org.postgresql.Driver',
    'spring.datasource.hikari.maximum-pool-size=3',
  ]) {
    it(`does not warn of ${line}`, async () => expect(await warningsOf(line, ALL)).to.eql(['', '', '']));
  }

  it('names every key of a group in one warning', async () => {
    const { warnings } = await startIn({ 'application.yml': 'spring.redis: {host: a, port: 1}' }, ALL);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include('spring.redis.host').and.include('spring.redis.port');
  });

  it("leaves an app's own keys and other programs' variables alone", async () => {
    const env = { PORT: '1', SERVER_SOFTWARE: 'a', REDIS_HOST: 'b', SESSION_SECRET: '"c"' };
    const files = { 'application.yml': 'redis.host: a\ndatasource.type: b' };
    expect((await startIn(files, [], { env })).warnings).to.eql([]);
  });
});
