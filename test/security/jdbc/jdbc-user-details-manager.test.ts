import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { JdbcDaoImpl, JdbcUserDetailsManager, User } from 'haricot/security';
import knex from 'knex';
import { root } from '../../../scripts/set-up.js';
import { useProcesses } from '../../support/app-process.js';
import { failureOf, useDataSources } from '../../support/data-sources.js';
import { user } from '../../support/secured-app.js';
import { SQL_SERVERS } from '../../support/services.js';
import { createSpringTables } from './spring-tables.js';

const codeOf = async (call) => (await failureOf(call)).code;

for (const [name, useServer] of Object.entries(SQL_SERVERS)) {
  describe(`JdbcUserDetailsManager on ${name}`, () => {
    const server = useServer();
    const open = useDataSources();
    const start = useProcesses();
    let url, sql;
    beforeEach(async () => void (sql = await open((url = await server.newDatabase()))));

    async function manager(options?) {
      const users = new JdbcUserDetailsManager(sql, options);
      await users.createSchema();
      return users;
    }
    const authoritiesOf = async (users, username) => (await users.loadUserByUsername(username)).authorities;

    it('creates the schema from two processes at once, and again without touching a row', async () => {
      const args = ['--import', './test/register.js', join(import.meta.dirname, 'create-schema-process.ts'), url];
      const rivals = [start(args, { cwd: root }), start(args, { cwd: root })];
      await Promise.all(rivals.map((rival) => rival.printed(/(ready)/)));
      for (const { child } of rivals) child.stdin.end('go\n');
      const logs = await Promise.all(rivals.map((rival) => rival.succeeded()));
      expect(logs.map((log) => log.trim().split('\n').at(-1))).to.have.members(['CREATED', 'USER_EXISTS']);
      expect(await (await manager()).loadUserByUsername('ada')).to.deep.equal(user('ada', 'USER'));
    }).timeout(90_000);

    it("creates the schema inside the app's transaction, as in a migration", async () => {
      await sql.transaction((transaction) => new JdbcUserDetailsManager(transaction).createSchema());
      const users = new JdbcUserDetailsManager(sql);
      await users.createUser(user('ada', 'USER'));
      expect(await authoritiesOf(users, 'ada')).to.deep.equal(['ROLE_USER']);
    });

    for (const tables of ['its own', "Spring's"]) {
      it(`keeps groups in ${tables} tables`, async () => {
        if (tables === "Spring's") await createSpringTables(sql);
        const users = await manager({ enableGroups: true });
        await users.createUser(user('eve'));
        expect((await failureOf(() => users.loadUserByUsername('eve'))).name).to.equal('UsernameNotFoundException');
        await users.createGroup('staff', ['read', 'write']);
        await users.addUserToGroup('EVE', 'staff');
        await users.addUserToGroup('eve', 'staff');
        await users.renameGroup('staff', 'analysts');
        await users.addGroupAuthority('analysts', 'audit');
        await users.removeGroupAuthority('analysts', 'write');
        await users.removeUserFromGroup('ève', 'analysts');
        expect(await users.findAllGroups()).to.deep.equal(['analysts']);
        expect(await users.findUsersInGroup('analysts')).to.deep.equal(['eve']);
        expect(await users.findGroupAuthorities('analysts')).to.deep.equal(['audit', 'read']);
        expect(await authoritiesOf(users, 'eve')).to.deep.equal(['audit', 'read']);
        expect(await codeOf(() => users.createGroup('analysts', []))).to.equal('GROUP_EXISTS');
        expect(await codeOf(() => users.addUserToGroup('eve', 'staff'))).to.equal('NO_SUCH_GROUP');
        expect(await codeOf(() => users.addUserToGroup('nobody', 'analysts'))).to.equal('NO_SUCH_USER');

        await users.updateUser({ ...user('eve'), authorities: ['own', ...(await authoritiesOf(users, 'eve'))] });
        await users.removeUserFromGroup('eve', 'analysts');
        expect(await authoritiesOf(users, 'eve')).to.deep.equal(['own']);
        await users.deleteGroup('analysts');
        expect(await users.findAllGroups()).to.deep.equal([]);
      });
    }

    it('leaves nothing of a deleted user for a new user of that name to inherit', async () => {
      const users = await manager({ enableGroups: true });
      await users.createUser(user('ada', 'ADMIN'));
      await users.createGroup('root', ['all']);
      await users.addUserToGroup('ada', 'root');
      await sql('persistent_logins').insert({ username: 'ada', series: 's', token: 't', last_used: new Date() });
      await users.deleteUser('ada');
      await users.createUser(user('ada', 'USER'));
      expect(await authoritiesOf(users, 'ada')).to.deep.equal(['ROLE_USER']);
      expect(await sql('persistent_logins')).to.deep.equal([]);
    });

    it('leaves no partial user or partial change after a failure', async () => {
      const users = await manager();
      await users.createUser(user('ada', 'ADMIN'));
      const broken = new JdbcUserDetailsManager(sql, { createAuthoritySql: 'insert into nowhere values (?, ?)' });
      expect(await codeOf(() => broken.createUser(user('bob', 'USER')))).to.equal('MISSING_TABLE');
      await failureOf(() => broken.updateUser({ ...user('ada', 'USER'), password: '{noop}new' }));
      expect(await users.userExists('bob')).to.equal(false);
      expect(await users.loadUserByUsername('ada')).to.deep.equal(user('ada', 'ADMIN'));
    });

    it("joins the app's transaction", async () => {
      const users = await manager();
      const signUp = async (transaction) => {
        await new JdbcUserDetailsManager(transaction).createUser(user('ada', 'USER'));
        throw new Error('no profile');
      };
      expect((await failureOf(() => sql.transaction(signUp))).message).to.equal('no profile');
      expect(await users.userExists('ada')).to.equal(false);
    });

    it('rolls back a truncated hash', async () => {
      const users = await manager({
        changePasswordSql: 'update users set password = substr(?, 1, 9) where username = ?',
      });
      await users.createUser(user('ada', 'USER'));
      expect(await codeOf(() => users.updatePassword(user('ada'), '{noop}a-long-one'))).to.equal('USER_NOT_STORED');
      expect((await users.loadUserByUsername('ada')).password).to.equal('{noop}ada-pw');
    });

    it('stores a lock where the table has the columns, and otherwise throws', async () => {
      const locked = User.withUserDetails(user('ada', 'USER')).accountLocked().build();
      expect(await codeOf(async () => (await manager()).createUser(locked))).to.equal('INVALID_USER');
      for (const column of ['a', 'b', 'c']) await sql.raw(`alter table users add ${column} smallint`);
      const users = await manager({
        createUserSql: 'insert into users values (?, ?, ?, ?, ?, ?)',
        usersByUsernameQuery: 'select * from users where username = ?',
      });
      await users.createUser(locked);
      expect(await users.loadUserByUsername('ada')).to.deep.equal(locked);
    });

    it('adds and strips the role prefix, and evicts changed users from the cache', async () => {
      const evicted = [];
      const users = await manager({ rolePrefix: 'ROLE_', userCache: { removeUserFromCache: (n) => evicted.push(n) } });
      await users.createUser(user('Ada', 'USER'));
      evicted.length = 0;
      await users.updateUser(user('ada', 'ADMIN'));
      expect(evicted).to.contain('Ada');
      expect(await sql('authorities').pluck('authority')).to.deep.equal(['ADMIN']);
      expect(await authoritiesOf(users, 'ada')).to.deep.equal(['ROLE_ADMIN']);
    });

    it('reads a legacy table by position', async () => {
      await sql.raw('create table staff (login char(20), mail varchar(50), hash char(70), job varchar(20))');
      await sql('staff').insert({ login: 'ada', mail: 'ada@example.org', hash: '{noop}x', job: 'BOSS' });
      const users = new JdbcDaoImpl(sql, {
        usersByUsernameQuery: 'SELECT login AS Z, hash AS Z, 1, 0, 0, 0 FROM staff WHERE login = ? OR mail = ?;',
        authoritiesByUsernameQuery: 'select login, job from staff where login = ?',
        rolePrefix: 'ROLE_',
      });
      expect(await users.loadUserByUsername('ada@example.org')).to.deep.equal(
        new User('ada', '{noop}x', ['ROLE_BOSS']),
      );
      for (const typed of ['adá', 'ada ']) {
        expect((await failureOf(() => users.loadUserByUsername(typed))).name).to.equal('UsernameNotFoundException');
      }
    });

    it('reads every spelling of false as disabled, and an unknown value as an error', async () => {
      const enabled = async (value) => {
        const usersByUsernameQuery = `select 'ada', 'hash', ${value} where 'ada' = ?`;
        const authoritiesByUsernameQuery = "select 'ada', 'read' where 'ada' = ?";
        const users = new JdbcDaoImpl(sql, { usersByUsernameQuery, authoritiesByUsernameQuery });
        return (await users.loadUserByUsername('ada')).enabled;
      };
      const zeroBuffer = name === 'PostgreSQL' ? "decode('00', 'hex')" : "x'00'";
      for (const value of ['0', "'0'", 'false', "'false'", "'f'", "'N'", 'null', zeroBuffer]) {
        expect(await enabled(value), value).to.equal(false);
      }
      for (const value of ['1', 'true', "'t'", "'Y'"]) expect(await enabled(value), value).to.equal(true);
      for (const value of ['2', "'banned'", "''"])
        expect(await codeOf(() => enabled(value))).to.equal('UNREADABLE_USER');
    });

    it("keeps hashes out of errors, also on the app's own knex", async () => {
      const own = knex({ ...sql.client.config, compileSqlOnError: true });
      await manager();
      for (const createUserSql of ['insert into nowhere values (?, ?, ?)', 'insert into users valuez (?, ?, ?)']) {
        const failure = await failureOf(() =>
          new JdbcUserDetailsManager(own, { createUserSql }).createUser(user('ada')),
        );
        expect(inspect(failure, { depth: 9 }))
          .to.contain(createUserSql)
          .and.not.contain('ada-pw');
      }
      await own.destroy();
    });

    if (name === 'MariaDB') {
      it("finds nobody under a name that the column's character set lacks, and adds the missing tables", async () => {
        await sql.raw(
          'create table users (username varchar(50) primary key, password text, enabled bool) charset latin1',
        );
        expect(await (await manager()).userExists('😀')).to.equal(false);
      });
    } else {
      it('tells ada from ADA where a case-sensitive table has both', async () => {
        await createSpringTables(sql);
        for (const username of ['ada', 'ADA']) {
          await sql('users').insert({ username, password: username, enabled: true });
          await sql('authorities').insert({ username, authority: `of-${username}` });
        }
        const users = await manager();
        expect(await authoritiesOf(users, 'ADA')).to.deep.equal(['of-ADA']);
        expect((await failureOf(() => users.loadUserByUsername('Ada'))).name).to.equal('UsernameNotFoundException');
        expect(await codeOf(() => users.createUser(user('Ada')))).to.equal('USER_EXISTS');
        await users.deleteUser('ADA');
        expect(await users.loadUserByUsername('ada')).to.deep.equal(new User('ada', 'ada', ['of-ada']));
      });
    }
  });
}
