import { expect } from 'chai';
import { JdbcOneTimeTokenService, OneTimeTokenService, OneTimeTokenStarter } from 'haricot/ott';
import { setTimeout as sleep } from 'node:timers/promises';
import { failureOf, useDataSources } from '../support/data-sources.js';
import { appWith } from '../support/secured-app.js';
import { SQL_SERVERS, useRedis } from '../support/services.js';

/** @param open gives two services on the same storage, as two processes would have */
function keepsTheContract(open) {
  it('gives a token to one of many simultaneous callers', async () => {
    const services = await open();
    const token = await services[0].generate({ username: "o'brien?" });
    expect(await services[1].peek(token.tokenValue)).to.eql(token);
    const results = await Promise.all(Array.from({ length: 12 }, (_, i) => services[i % 2].consume(token.tokenValue)));
    expect(results.filter(Boolean)).to.eql([token]);
  });

  it("revokes a user's earlier token, and nobody else's", async () => {
    const [a, b] = await open();
    const older = await a.generate({ username: 'ada' });
    const other = await a.generate({ username: 'ADA' });
    const newer = await b.generate({ username: 'ada' });
    expect(await a.consume(newer.tokenValue)).to.eql(newer);
    expect(await a.consume(older.tokenValue)).to.equal(undefined);
    expect(await a.consume(other.tokenValue)).to.eql(other);
  });

  it('accepts one of the tokens that were generated at once', async () => {
    const services = await open();
    const tokens = await Promise.all([0, 1, 0, 1].map((i) => services[i].generate({ username: 'ada' })));
    const results = [];
    for (const { tokenValue } of tokens) results.push(await services[0].consume(tokenValue));
    expect(results.filter(Boolean)).to.have.length(1);
  });

  it('refuses expired and unknown tokens, and bad lifetimes', async () => {
    const [service] = await open();
    const { tokenValue } = await service.generate({ username: 'ada', expiresInMillis: 1 });
    await sleep(20);
    for (const value of [tokenValue, '', '%', '\0']) expect(await service.consume(value)).to.equal(undefined);
    for (const expiresInMillis of [0, -1, NaN, Infinity, '300']) {
      const error = await failureOf(() => service.generate({ username: 'ada', expiresInMillis }));
      expect(error.code).to.equal('INVALID_ONE_TIME_TOKEN_LOGIN');
    }
  });
}

describe('the default OneTimeTokenService', () => {
  const contexts = [];
  afterEach(() => Promise.all(contexts.splice(0).map((context) => context.close())));
  async function start(properties = {}) {
    const context = await appWith().withConfiguration(OneTimeTokenStarter).withProperties(properties).start();
    contexts.push(context);
    return context.getBean(OneTimeTokenService);
  }

  describe('in memory', () => keepsTheContract(async () => Array(2).fill(await start())));

  describe('with sessions in Redis', () => {
    const redis = useRedis();
    keepsTheContract(async () => {
      const properties = { 'session.store': 'redis', 'spring.data.redis.url': await redis.newDatabase() };
      return [await start(properties), await start(properties)];
    });
  });
});

for (const [name, useServer] of Object.entries(SQL_SERVERS)) {
  describe(`JdbcOneTimeTokenService on ${name}`, () => {
    const server = useServer();
    const connect = useDataSources();

    keepsTheContract(async () => {
      const url = await server.newDatabase();
      const services = [await connect(url), await connect(url)].map((source) => new JdbcOneTimeTokenService(source));
      await Promise.all(services.map((service) => service.createSchema()));
      return services;
    });

    it("keeps only hashes of live tokens in Spring's table", async () => {
      const source = await connect(await server.newDatabase());
      await source.raw(
        'create table one_time_tokens (token_value varchar(36) not null primary key, username varchar(50) not null, expires_at timestamp not null)',
      );
      const service = new JdbcOneTimeTokenService(source);
      await service.generate({ username: 'gone', expiresInMillis: 1 });
      await sleep(20);
      await service.generate({ username: 'ada' });
      const { tokenValue } = await service.generate({ username: 'ada' });
      const rows = await source('one_time_tokens');
      expect(rows.map((row) => row.username)).to.eql(['ada']);
      expect(rows[0].token_value).to.match(/^[0-9a-f]{36}$/);
      expect(await service.consume(rows[0].token_value)).to.equal(undefined);
      expect(await service.consume(tokenValue)).to.include({ username: 'ada' });
    });
  });
}
