import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import knex from 'knex';
import { DataSource } from 'haricot/data';
import { dataApp, useDataSources } from '../support/data-sources.js';
import { SQL_SERVERS } from '../support/services.js';

describe('datasource.migrations', () => {
  let folder;
  const write = (file, body) =>
    writeFileSync(join(folder, file), `exports.up = async (db) => { ${body} }; exports.down = async () => {};`);
  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), 'haricot-migrations-'));
    write('1.cjs', `await db.schema.createTable('notes', (t) => { t.integer('id').primary(); t.text('old'); });`);
    write('2.cjs', `await new Promise((done) => setTimeout(done, 300)); await db('notes').insert({ id: 1 });`);
    writeFileSync(join(folder, '1.d.ts'), 'export {};');
  });
  afterEach(() => rmSync(folder, { recursive: true }));

  for (const [name, useServer] of Object.entries(SQL_SERVERS)) {
    describe(`on ${name}`, () => {
      const server = useServer();
      const open = useDataSources();

      it('runs each migration once when three apps start together', async () => {
        const url = await server.newDatabase();
        const properties = { 'datasource.migrations': folder, 'datasource.maximum-pool-size': 1 };
        const read = async () => (await open(url, properties))('notes').pluck('id');
        expect(await Promise.all([read(), read(), read()])).to.deep.equal([[1], [1], [1]]);
      });

      it('keeps the rows that refer to an altered table', async () => {
        write(
          '3.cjs',
          `await db.schema.createTable('tags', (t) => t.integer('note').references('notes.id').onDelete('cascade'));
          await db('tags').insert({ note: 1 });
          await db.schema.alterTable('notes', (t) => t.dropColumn('old'));`,
        );
        const db = await open(await server.newDatabase(), { 'datasource.migrations': folder });
        expect(await db('tags').pluck('note')).to.deep.equal([1]);
        await db('notes').delete();
        expect(await db('tags')).to.deep.equal([]);
      });

      if (name === 'PostgreSQL') {
        it('lets a migration outlast datasource.query-timeout, and index concurrently', async () => {
          writeFileSync(
            join(folder, '3.cjs'),
            `exports.config = { transaction: false }; exports.down = async () => {};
            exports.up = async (db) => { await db.raw('select pg_sleep(1)'); await db.raw('create index concurrently ix on notes (old)'); };`,
          );
          const url = await server.newDatabase();
          const properties = { 'datasource.migrations': folder, 'datasource.query-timeout': '700ms' };
          const [db] = await Promise.all([open(url, properties), open(url, properties)]);
          expect(await db('pg_indexes').where({ indexname: 'ix' })).to.have.length(1);
        });
      }

      if (name !== 'SQLite') return;

      it("migrates the app's own DataSource before a bean gets it", () =>
        dataApp
          .withProperties({ 'datasource.migrations': folder })
          .withBean(
            DataSource,
            () => knex({ client: 'sqlite3', connection: { filename: ':memory:' }, useNullAsDefault: true }),
            { destroyMethod: 'destroy' },
          )
          .withBean(Set, async (db) => new Set(await db('notes').pluck('id')), { inject: [DataSource] })
          .run((context) => expect([...context.getBean(Set)]).to.deep.equal([1])));

      it('stops the start for a failing migration, or a missing folder', async () => {
        write('3.cjs', `throw new Error('no such luck');`);
        const failure = (path) => dataApp.withProperties({ 'datasource.migrations': path }).failure();
        expect((await failure(folder)).message).to.include('no such luck');
        expect((await failure(join(folder, 'absent'))).message).to.include('not a readable folder');
      });
    });
  }
});
