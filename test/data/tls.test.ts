import { join } from 'node:path';
import { expect } from 'chai';
import { createCertificates } from '../support/certificates.js';
import { failureOf, useDataSources } from '../support/data-sources.js';
import { sharedServer } from '../support/server-process.js';

const postgres = sharedServer({
  program: 'postgres',
  user: 'postgres',
  async prepare(server) {
    await createCertificates(server);
    await server.run('initdb', '-D', 'data', '-U', 'app', '-A', 'trust', '--no-locale', '-N');
  },
  args: ({ port }) => [
    ...['-D', 'data', '-h', 'localhost', '-p', `${port}`, '-k', ''],
    ...['--ssl=on', '--ssl_ca_file=../ca.pem', '--ssl_cert_file=../localhost.pem', '--ssl_key_file=../localhost.key'],
  ],
  ping: (server) => server.run('pg_isready', '-h', '127.0.0.1', '-p', `${server.port}`, '-U', 'app'),
  signal: 'SIGQUIT',
});

const mariaDb = sharedServer({
  program: 'mariadbd',
  user: 'mysql',
  async prepare(server) {
    await createCertificates(server);
    const options = ['--no-defaults', `--datadir=${server.folder}/data`, '--auth-root-authentication-method=normal'];
    await server.run('mariadb-install-db', ...options, '--skip-test-db');
  },
  args: ({ folder, port }) => [
    ...['--no-defaults', `--datadir=${folder}/data`, `--socket=${folder}/socket`],
    ...['--bind-address=localhost', `--port=${port}`],
    ...[`--ssl-ca=${folder}/ca.pem`, `--ssl-cert=${folder}/localhost.pem`, `--ssl-key=${folder}/localhost.key`],
  ],
  ping: (server) => server.run('mariadb', '--no-defaults', '-S', 'socket', '-u', 'root', '-e', 'select 1'),
});

const SERVERS = {
  PostgreSQL: {
    server: postgres,
    url: () => `postgres://app@localhost:${postgres.port}/postgres?`,
    urlByAnotherName: () => `postgres://app@127.0.0.1:${postgres.port}/postgres?`,
    isEncrypted: async (db) => (await db('pg_stat_ssl').whereRaw('pid = pg_backend_pid()').first()).ssl,
    /** A URL, and a query that works only for a client who has presented a certificate. */
    forClients: async () => ({
      url: `postgres://app@localhost:${postgres.port}/postgres?`,
      sql: "select 1 / count(*) from pg_stat_ssl where pid = pg_backend_pid() and client_dn = '/CN=app'",
    }),
    sleep: 'select pg_sleep(5)',
  },
  MariaDB: {
    server: mariaDb,
    url: () => `mysql://root@localhost:${mariaDb.port}/?`,
    // The name is not looked up: the connection goes to the server's own socket.
    urlByAnotherName: () => `mysql://root@db.invalid/?socketPath=${mariaDb.folder}/socket&`,
    isEncrypted: async (db) => (await db.raw("show status like 'Ssl_cipher'"))[0][0].Value !== '',
    forClients: async (db) => {
      await db.raw('create user app@localhost require x509');
      return { url: `mysql://app@localhost:${mariaDb.port}/?`, sql: 'select 1' };
    },
    sleep: 'select sleep(5)',
  },
};

for (const [name, { server, url, urlByAnotherName, isEncrypted, forClients, sleep }] of Object.entries(SERVERS)) {
  describe(`TLS to ${name}`, () => {
    server.use();
    const open = useDataSources();
    const file = (fileName: string) => join(server.folder, fileName);
    const trusting = (ca: string) => `sslrootcert=${file(`${ca}.pem`)}`;
    const refusalOf = async (address: string) => (await failureOf(() => open(address))).message;

    it('is tried first', async () => {
      for (const query of ['', 'sslmode=prefer']) {
        expect(await isEncrypted(await open(url() + query)), query).to.equal(true);
      }
    });

    it('is off where the URL says so', async () => {
      for (const query of ['sslmode=disable', 'useSSL=false&verifyServerCertificate=true']) {
        expect(await isEncrypted(await open(url() + query)), query).to.equal(false);
      }
    });

    it('encrypts with no check for require', async () => {
      expect(await isEncrypted(await open(`${urlByAnotherName()}sslmode=require`))).to.equal(true);
    });

    it('checks the issuer alone for verify-ca', async () => {
      const address = `${urlByAnotherName()}sslmode=verify-ca&`;
      expect(await isEncrypted(await open(address + trusting('ca')))).to.equal(true);
      expect(await refusalOf(address + trusting('other-ca'))).to.match(/self-signed certificate/);
    });

    it('checks the issuer and the name for verify-full', async () => {
      const query = 'sslmode=verify-full&';
      expect(await isEncrypted(await open(url() + query + trusting('ca')))).to.equal(true);
      expect(await refusalOf(url() + query + trusting('other-ca'))).to.match(/self-signed certificate/);
      expect(await refusalOf(urlByAnotherName() + query + trusting('ca'))).to.match(/does not match/);
    });

    for (const query of ['ssl=true', 'sslrootcert=system', 'sslmode=verify-ca', 'verifyServerCertificate=true']) {
      it(`rejects an issuer that Node does not trust for ${query}`, async () => {
        expect(await refusalOf(url() + query)).to.match(/self-signed certificate/);
      });
    }

    it("presents the client's certificate on each connection", async () => {
      const { url: address, sql } = await forClients(await open(url()));
      const ask = async (query: string) => {
        const db = await open(address + query);
        return Promise.all([db.raw(sql), db.raw(sql), db.raw(sql)]);
      };
      await ask(`${trusting('ca')}&sslcert=${file('app.pem')}&sslkey=${file('app.key')}`);
      expect((await failureOf(() => ask(trusting('ca')))).message).to.match(/Access denied|division by zero/);
    });

    it('drops a connection that does not respond, and opens another', async () => {
      const db = await open(url() + trusting('ca'), { 'datasource.query-timeout': '500ms' });
      expect((await failureOf(() => db.raw(sleep))).message).to.include('did not respond');
      expect(await isEncrypted(db)).to.equal(true);
    });
  });
}
