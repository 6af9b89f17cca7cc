import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { createTableIfAbsent, DataSource } from 'haricot/data';
import { Routes } from 'haricot/web';
import { dataApp, failureOf, useDataSources } from '../support/data-sources.js';
import { SQL_SERVERS, useMariaDb, usePostgres, useSqlite } from '../support/services.js';

const at = (url, more = {}) => dataApp.withProperties({ 'datasource.url': url, ...more });

describe('DataSourceAutoConfiguration', () => {
  const sqlite = useSqlite();
  const open = useDataSources();

  it('embeds SQLite, keeps its data while idle, and closes it at the end', async () => {
    const dataSource = await dataApp.run(async (context) => {
      const sql = context.getBean(DataSource);
      await createTableIfAbsent(sql, 'notes', (table) => table.text('body'));
      await sql('notes').insert({ body: 'kept' });
      sql.client.pool.idleTimeoutMillis = -1;
      sql.client.pool.check();
      expect(await sql('notes')).to.deep.equal([{ body: 'kept' }]);
      return sql;
    });
    expect(dataSource.client.pool).to.equal(undefined);
  });

  it("backs off for the app's own bean", () =>
    at('nonsense')
      .withBean(DataSource, () => ({ own: true }))
      .run((context) => expect(context.getBean(DataSource).own).to.equal(true)));

  it('says what to install when knex is missing', async () => {
    const needy = dataApp.withoutPackages('knex').withBean(Routes, () => ({}), { inject: [DataSource] });
    const { message } = await needy.failure();
    expect(message).to.contain('DataSourceAutoConfiguration.dataSource: skipped, the package "knex" is not installed');
    expect(message).to.contain('Run `npm install knex sqlite3`, or declare @Bean(DataSource) yourself.');
  });

  it('reads spring.datasource.url', async () => {
    const url = await sqlite.newDatabase();
    await dataApp
      .withProperties({ 'spring.datasource.url': `jdbc:${url}` })
      .run((_, log) => expect(log.join()).to.contain(url.slice('sqlite:'.length)));
  });

  it('rejects a file that is not a database, and a folder that does not exist', async () => {
    const url = await sqlite.newDatabase();
    expect((await at(`${url}/missing/app.db`).failure()).message).to.contain('folder exists');
    writeFileSync(url.slice('sqlite:'.length), 'These are notes, and no database. '.repeat(9));
    expect((await at(url).failure()).message).to.contain('not a database');
  });

  for (const url of [
    '',
    'sqlite:',
    'jdbc:h2:mem:test;PASSWORD=s3cret',
    'oracle://ada:s3cret@127.0.0.1/db',
    'postgres://ada:s3cret#x@127.0.0.1/db',
    'postgres://127.0.0.1:1/s3cret@127.0.0.1/db',
    'postgres://ada:s3cret%@127.0.0.1/db',
    'postgres://ada:s3cret@127.0.0.1/db?sslmode=maybe',
  ]) {
    it(`rejects the URL "${url}" without quoting it`, async () => {
      const failure = await at(url).failure();
      expect(failure.message).to.contain('datasource.url ');
      expect(inspect(failure, { depth: 9 })).not.to.contain('s3cret');
    });
  }

  for (const scheme of ['postgres', 'mysql']) {
    it(`gives up on a ${scheme} server that is unresponsive or down`, async () => {
      const server = createServer((socket) => socket.resume().on('error', () => {})).listen(0, '127.0.0.1');
      await once(server, 'listening');
      const address = `127.0.0.1:${server.address().port}/db`;
      const app = at(`${scheme}://ada:s3cret@${address}`, { 'datasource.connection-timeout': '200ms' });
      const silent = await app.failure().finally(() => new Promise((closed) => server.close(closed)));
      const gone = await app.failure();
      expect(gone.message).to.contain('ECONNREFUSED');
      for (const failure of [silent, gone]) {
        expect(failure.message).to.contain('cannot connect to').and.contain(address);
        expect(inspect(failure, { depth: 9 })).not.to.contain('s3cret');
      }
    });
  }

  for (const [name, useServer] of Object.entries(SQL_SERVERS)) {
    describe(`on ${name}`, () => {
      const server = useServer();

      it("keeps a failed query's values out of its error", async () => {
        const sql = await open(await server.newDatabase());
        await createTableIfAbsent(sql, 'secrets', (table) => table.string('id').primary());
        const row = { id: `s3cret${'x'.repeat(200)}` };
        await sql('secrets').insert(row);
        for (const call of [
          () => sql('secrets').insert(row),
          () => sql.transaction((transaction) => transaction('secrets').insert(row)),
          () => sql.raw('selec ?', [row.id]),
        ]) {
          expect(inspect(await failureOf(call), { depth: 9 })).not.to.contain('s3cret');
        }
      });

      it("creates a table inside the app's transaction, as in a migration", async () => {
        const sql = await open(await server.newDatabase());
        await sql.transaction(async (transaction) => {
          for (const body of ['first', 'second']) {
            await createTableIfAbsent(transaction, 'notes', (table) => table.text('body'));
            await transaction('notes').insert({ body });
          }
        });
        expect(await sql('notes').pluck('body')).to.have.members(['first', 'second']);
      });

      it('reports a table that cannot be created', async () => {
        const sql = await open(await server.newDatabase());
        const failure = await failureOf(() => createTableIfAbsent(sql, 'bad', (table) => table.specificType('a', '(')));
        expect(failure.message).to.match(/syntax/i);
      });
    });
  }

  for (const [name, useServer, sleep] of [
    ['PostgreSQL', usePostgres, 'select pg_sleep(15)'],
    ['MariaDB', useMariaDb, 'select sleep(15)'],
  ]) {
    describe(`with a ${name} server`, () => {
      const server = useServer();

      it('drops a connection that does not respond, and opens another', async () => {
        const sql = await open(await server.newDatabase(), { 'datasource.query-timeout': '1s' });
        expect((await failureOf(() => sql.raw(sleep))).message).to.contain('datasource.query-timeout');
        expect(await sql.select(sql.raw('1 as one'))).to.deep.equal([{ one: 1 }]);
      });

      it('waits for a query under a limit that is too long for a timer', async () => {
        const sql = await open(await server.newDatabase(), { 'datasource.query-timeout': '30d' });
        await sql.raw(sleep.replace('15', '0.05'));
        expect(await sql.select(sql.raw('1 as one'))).to.deep.equal([{ one: 1 }]);
      });

      it("takes JDBC's parameters, and warns of those without effect", async () => {
        const { protocol, username, host, pathname } = new URL(await server.newDatabase());
        const query = `user=${username}&useSSL=false&serverTimezone=UTC&characterEncoding=UTF-8&colour=red`;
        await at(`jdbc:${protocol}//${host}${pathname}?${query}`).run((_, log) => {
          expect(log.join()).to.contain('"colour"').and.not.contain('characterencoding');
        });
      });

      it('never falls back to plain text when the URL asks for TLS', async () => {
        const url = (await server.newDatabase()).replace('127.0.0.1', 'localhost');
        const failure = await at(`${url}?sslmode=verify-full`).failure();
        expect(failure.message).to.match(/SSL|secure|certificate/);
      });

      it('prefers datasource.username, and does not show the password', async () => {
        const credentials = { 'datasource.username': 'nobody', 'datasource.password': 's3cret' };
        const failure = await at(await server.newDatabase(), credentials).failure();
        expect(inspect(failure, { depth: 9 }))
          .to.contain('nobody')
          .and.not.contain('s3cret');
      });
    });
  }
});
