import { join } from 'node:path';
import { expect } from 'chai';
import { DataStarter } from 'haricot/data';
import { tlsOptions } from '../../starters/data/url/tls-options.js';
import { UrlParameters } from '../../starters/data/url/url-parameters.js';
import { parseDatabaseUrl } from '../../starters/data/url/database-url.js';
import { failureIn } from '../src/properties/app-folder.js';
import { dataApp, failureOf, useDataSources } from '../support/data-sources.js';
import { useSqlite } from '../support/services.js';

describe('a connection to SQLite', () => {
  const sqlite = useSqlite();
  const open = useDataSources();

  it('keeps later writes after a commit has failed', async () => {
    const url = await sqlite.newDatabase();
    const db = await open(url);
    await db.raw('create table parents (id integer primary key)');
    await db.raw('create table children (parent integer references parents deferrable initially deferred)');
    await failureOf(() => db.transaction((transaction) => transaction('children').insert({ parent: 1 })));
    await db('parents').insert({ id: 2 });

    const other = await open(url);
    expect(await other('parents')).to.deep.equal([{ id: 2 }]);
    expect(await other('children')).to.deep.equal([]);
  });
});

describe('TLS to a database server', () => {
  for (const query of ['sslrootcert=system', 'sslmode=require&sslrootcert=system', 'sslmode=verify-ca']) {
    it(`checks the issuer and the host for ${query}`, () => {
      const options = tlsOptions(new UrlParameters(parseDatabaseUrl(`postgres://db/app?${query}`).parameters), '.');
      expect(options).to.include({ rejectUnauthorized: true, verifyIdentity: true });
      expect(options).not.to.have.property('checkServerIdentity');
    });
  }

  it('refuses to verify an IP address for MySQL', async () => {
    const runner = dataApp.withProperties({ 'datasource.url': 'mysql://127.0.0.1:1/app?sslmode=verify-full' });
    expect((await runner.failure()).message).to.include('verify an IP address');
  });
});

describe('a relative path in datasource.url', () => {
  useSqlite();

  for (const url of ['sqlite:absent/file', 'postgres://127.0.0.1/app?sslrootcert=absent/file']) {
    it(`is resolved against run's cwd in ${url}`, async () => {
      const { message } = await failureIn({}, [DataStarter], { properties: { 'datasource.url': url } });
      expect(message.replace(/haricot-properties-\w+/, 'cwd')).to.include(join('cwd', 'absent', 'file'));
    });
  }
});
