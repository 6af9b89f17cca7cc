import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { dataApp, failureOf, useDataSources } from '../support/data-sources.js';
import { sharedServer } from '../support/server-process.js';
import { usePostgres } from '../support/services.js';

const searchPathOf = async (db) => (await db.raw('show search_path')).rows[0].search_path;

describe('a deployment of PostgreSQL', () => {
  const postgres = usePostgres();
  const open = useDataSources();
  let url: URL;
  before(async () => (url = new URL(await postgres.newDatabase())));
  const warningsOf = (address: string) =>
    dataApp
      .withProperties({ 'datasource.url': address })
      .run((_, log) => log.filter((line) => /not encrypted|no effect/.test(line)));

  it('has currentSchema as a start-up option, beside other options', async () => {
    const schemas = encodeURIComponent('Shop, "My, \\ ""odd"" one",$user');
    const db = await open(`${url}?currentSchema=${schemas}&options=-c%20work_mem%3D7MB`);
    await db.raw('reset all');
    expect(await searchPathOf(db)).to.equal('"shop","My, \\ ""odd"" one","$user"');
    expect((await db.raw('show work_mem')).rows).to.deep.equal([{ work_mem: '7MB' }]);
  });

  it('is reached on a Unix socket, with the host, port and database as parameters', async () => {
    const [{ unix_socket_directories: folder }] = (await (await open(`${url}`)).raw('show unix_socket_directories'))
      .rows;
    for (const address of [
      `postgres://haricot:pw@${url.pathname}?host=${folder}&port=${url.port}`,
      `postgres://haricot@:${url.port}${url.pathname}?host=${folder}`,
      `postgres://?user=haricot&host=${folder}&port=${url.port}&dbname=${url.pathname.slice(1)}`,
      `postgres://haricot@${encodeURIComponent(folder)}:${url.port}${url.pathname}`,
    ]) {
      const { rows } = await (await open(address)).raw('select inet_client_addr() as ip, current_database() as name');
      expect(rows, address).to.deep.equal([{ ip: null, name: url.pathname.slice(1) }]);
      expect(await warningsOf(address)).to.deep.equal([]);
    }
  });

  it('rejects a bad port, and a missing host that no parameter supplies', async () => {
    for (const address of [`${url}?port=1,2`, `${url}?port=65536`, 'postgres://haricot:pw@/db']) {
      expect((await failureOf(() => open(address))).message, address).to.include('datasource.url');
    }
  });

  it('gets a warning if it has no TLS, unless it is local or sslmode=disable', async () => {
    // A spelling of 127.0.0.1 that Haricot takes for another machine.
    const remote = `${url}`.replace('127.0.0.1', '127.1');
    for (const query of ['', '?sslmode=prefer']) {
      expect(await warningsOf(remote + query)).to.have.length(1);
      expect(await warningsOf(url + query)).to.deep.equal([]);
    }
    expect(await warningsOf(`${remote}?sslmode=disable`)).to.deep.equal([]);
    expect((await failureOf(() => open(`${url}?sslmode=require`))).message).to.include('does not support SSL');
  });

  for (const [attitude, setting] of [
    ['rejects', ''],
    ['ignores', 'ignore_startup_parameters = options'],
  ]) {
    describe(`behind a PgBouncer that ${attitude} start-up options`, () => {
      const pooler = sharedServer({
        program: 'pgbouncer',
        user: 'postgres',
        async prepare({ folder, port }) {
          const lines = [
            ...['[databases]', `app = host=127.0.0.1 port=${url.port} dbname=${url.pathname.slice(1)} user=haricot`],
            ...['[pgbouncer]', 'listen_addr = 127.0.0.1', `listen_port = ${port}`, 'unix_socket_dir ='],
            ...['auth_type = any', 'pool_mode = transaction', 'default_pool_size = 1', setting],
          ];
          writeFileSync(join(folder, 'pgbouncer.ini'), `${lines.join('\n')}\n`);
        },
        args: () => ['pgbouncer.ini'],
        ping: (server) => server.run('psql', `postgres://haricot@127.0.0.1:${server.port}/app`, '-c', 'select 1'),
      }).use();

      it("fails to start with currentSchema, and leaves another app's search path alone", async () => {
        const pooled = `postgres://haricot@127.0.0.1:${pooler.port}/app`;
        const other = await open(pooled);
        const { message } = await failureOf(() => open(`${pooled}?currentSchema=shop`));
        expect(message).to.include('PgBouncer').and.include('alter role');
        expect(await searchPathOf(other)).to.equal('"$user", public');
      });
    });
  }
});
