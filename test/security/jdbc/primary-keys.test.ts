import { expect } from 'chai';
import { JdbcUserDetailsManager } from 'haricot/security';
import { withStore } from '../../session/stores.js';
import { useDataSources } from '../../support/data-sources.js';
import { useMariaDb } from '../../support/services.js';

describe('a server that demands primary keys', () => {
  const mariaDb = useMariaDb();
  const open = useDataSources();

  it('accepts the tables for users and for sessions', async () => {
    const url = await mariaDb.newDatabase();
    const db = await open(url);
    await db.raw('set global innodb_force_primary_key = on');
    try {
      const users = new JdbcUserDetailsManager(db);
      await users.createSchema();
      await users.createGroup('staff', ['READ', 'READ', 'read']);
      await users.addGroupAuthority('staff', 'READ');
      expect(await users.findGroupAuthorities('staff')).to.have.members(['READ', 'read']);
      await withStore({ 'session.store': 'database', 'datasource.url': url }, (store) => store.load('absent'));
    } finally {
      await db.raw('set global innodb_force_primary_key = off');
    }
    const keys = db('information_schema.table_constraints').whereRaw('table_schema = database()');
    expect(await keys.where({ constraint_type: 'PRIMARY KEY' })).to.have.length(
      (await db.raw('show tables'))[0].length,
    );
  });
});
