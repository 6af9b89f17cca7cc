import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import knex from 'knex';
import { decorate } from 'haricot';
import { currentTransaction, DataSource, runInTransaction, runOutsideTransaction, Transactional } from 'haricot/data';
import {
  EnableMethodSecurity,
  hasRole,
  JdbcTokenRepositoryImpl,
  JdbcUserDetailsManager,
  PreAuthorize,
  SecurityContext,
  SecurityContextHolder,
  UsernamePasswordAuthenticationToken,
} from 'haricot/security';
import { ApplicationContextRunner } from 'haricot/test';
import ts from 'typescript';
import { dataApp, failureOf, useDataSources } from '../support/data-sources.js';
import { user } from '../support/secured-app.js';
import { SQL_SERVERS, useSqlite } from '../support/services.js';

const createNotes = (db) => db.schema.createTable('notes', (table) => table.integer('id').primary());
const notesIn = (db) => db('notes').orderBy('id').pluck('id');
const fail = () => Promise.reject(new Error('no'));

for (const [name, useServer] of Object.entries(SQL_SERVERS)) {
  describe(`runInTransaction on ${name}`, () => {
    const server = useServer();
    const open = useDataSources();
    let db;
    const add = (id) => db('notes').insert({ id });
    const addThenFail = (id) => add(id).then(fail);
    beforeEach(async () =>
      createNotes((db = await open(await server.newDatabase(), { 'datasource.maximum-pool-size': 3 }))),
    );

    it('commits or rolls back each of many concurrent callers by itself', async () => {
      const ids = [1, 2, 3, 4, 5, 6, 7, 8];
      await Promise.allSettled(ids.map((id) => runInTransaction(db, () => (id % 2 ? add(id) : addThenFail(id)))));
      expect(await notesIn(db)).to.deep.equal([1, 3, 5, 7]);
    });

    it('takes in the user and token stores', async () => {
      const [users, tokens] = [new JdbcUserDetailsManager(db), new JdbcTokenRepositoryImpl(db)];
      await users.createSchema();
      const register = async () => {
        await Promise.all([users.createUser(user('ada', 'USER')), users.createUser(user('bob', 'USER'))]);
        await tokens.createNewToken({ username: 'ada', series: 's', tokenValue: 't', date: new Date() });
        await failureOf(() => users.createUser(user('ada', 'USER')));
      };
      const stored = async () => [await users.userExists('ada'), !!(await tokens.getTokenForSeries('s'))];
      expect((await failureOf(() => runInTransaction(db, () => register().then(fail)))).message).to.equal('no');
      expect(await stored()).to.deep.equal([false, false]);
      await runInTransaction(db, register);
      expect(await stored()).to.deep.equal([true, true]);
      await Promise.all(['ada', 'bob'].map((each) => users.deleteUser(each)));
    });

    it('evicts a changed user from the cache again after the commit', async () => {
      const evicted = [];
      const users = new JdbcUserDetailsManager(db, {
        userCache: { removeUserFromCache: (each) => void evicted.push(each) },
      });
      await users.createSchema();
      await runInTransaction(db, () => users.createUser(user('ada', 'USER')).then(() => (evicted.length = 0)));
      expect(evicted).to.deep.equal(['ada']);
    });

    it('rolls everything back when a nested call fails, even if its error is caught', async () => {
      const error = await failureOf(() =>
        runInTransaction(db, async () => {
          await add(1);
          await runInTransaction(db, () => addThenFail(2)).catch(() => {});
        }),
      );
      expect([error.code, error.cause.message]).to.deep.equal(['TRANSACTION_ROLLED_BACK', 'no']);
      expect(await notesIn(db)).to.deep.equal([]);
    });

    it('never reports a commit that did not happen', async () => {
      const outcome = await runInTransaction(db, () => add(1).then(() => add(1).catch(() => {}))).catch(
        (error) => error,
      );
      const expected = name === 'PostgreSQL' ? ['TRANSACTION_ROLLED_BACK', []] : [undefined, [1]];
      expect([outcome?.code, await notesIn(db)]).to.deep.equal(expected);
    });

    it('turns dataSource.transaction() inside it into a savepoint, at any depth', async () => {
      await runInTransaction(db, async () => {
        await failureOf(() => db.transaction(() => db.transaction(() => add(1)).then(fail)));
        await db.transaction(() => add(2));
        const manual = await db.transaction();
        await db.transaction(() => add(3));
        await manual.rollback();
        await db.batchInsert('notes', [{ id: 4 }]);
      });
      expect(await notesIn(db)).to.deep.equal([2, 4]);
    });

    it('does not lend itself to work that outlives it', async () => {
      let late;
      await failureOf(() =>
        runInTransaction(db, () => {
          late = sleep(50).then(() => add(2).then(() => currentTransaction(db)));
          return addThenFail(1);
        }),
      );
      expect([await late, await notesIn(db)]).to.deep.equal([undefined, [2]]);
    });

    it('stops a nested call that is still running when it rolls back', async () => {
      let nested, resume;
      const paused = new Promise((resolve) => (resume = resolve));
      await failureOf(() =>
        runInTransaction(db, () => {
          nested = runInTransaction(db, () =>
            add(1)
              .then(() => paused)
              .then(() => add(2)),
          );
          return Promise.all([nested, addThenFail(3)]);
        }),
      );
      resume();
      const outcome = await nested.catch((error) => error);
      expect([outcome.code, await notesIn(db)]).to.deep.equal(['TRANSACTION_ROLLED_BACK', []]);
    });

    it('leaves out what runs outside it', async () => {
      let outside;
      await failureOf(() =>
        runInTransaction(db, () => ((outside = runOutsideTransaction(() => add(2))), addThenFail(1))),
      );
      await outside;
      expect(await notesIn(db)).to.deep.equal([2]);
    });

    if (name === 'SQLite') {
      it('makes other callers wait no longer than datasource.connection-timeout', async () => {
        db = await open('sqlite::memory:', { 'datasource.connection-timeout': '300ms' });
        expect((await failureOf(() => db.transaction(() => db.raw('select 1')))).name).to.equal('KnexTimeoutError');
      });
      return;
    }

    it('leaves a plain dataSource.transaction() as knex has it', async () => {
      await failureOf(() => db.transaction(() => addThenFail(1)));
      expect(await notesIn(db)).to.deep.equal([1]);
    });

    it('is not seen by the callbacks of a connection that was opened inside it', async () => {
      const seen = await runInTransaction(db, async () => {
        const connection = await db.client.acquireConnection();
        const inCallback = await new Promise((done) =>
          connection.query('select 1', () => done([currentTransaction(db)])),
        );
        await db.client.releaseConnection(connection);
        return inCallback;
      });
      expect(seen).to.deep.equal([undefined]);
    });

    it("is not seen by the events of another library's socket", async () => {
      const seen = await runInTransaction(db, () => {
        const socket = connect(db.client.connectionSettings.port, '127.0.0.1').resume();
        return new Promise((done) => socket.end().on('end', () => done([currentTransaction(db)])));
      });
      expect(seen).to.deep.equal([undefined]);
    });

    it('rejects writes when it is read-only', async () => {
      const error = await failureOf(() =>
        runInTransaction(db, () => add(1), { readOnly: true, isolationLevel: 'serializable' }),
      );
      expect(error.message).to.match(/read.only/i);
    });
  });
}

describe('@Transactional', () => {
  useSqlite();

  const SOURCE = `class Notes {
    @Transactional async bare(db, id) { await db('notes').insert({ id }); if (id < 0) throw new Error('no'); }
    @Transactional() async called(db, id) { await this.bare(db, id); throw new Error('no'); }
    @PreAuthorize(hasRole('ADMIN')) @Transactional async above(db, id) { await this.called(db, id); }
    @Transactional @PreAuthorize(hasRole('ADMIN')) async below(db, id) { await this.called(db, id); }
  }`;
  const compile = (experimentalDecorators) => {
    const { outputText } = ts.transpileModule(SOURCE, {
      compilerOptions: { target: 'es2022', experimentalDecorators },
    });
    return new Function('Transactional', 'PreAuthorize', 'hasRole', `${outputText}; return Notes;`)(
      Transactional,
      PreAuthorize,
      hasRole,
    );
  };
  const as = (role, action) =>
    SecurityContextHolder.run(
      new SecurityContext(UsernamePasswordAuthenticationToken.authenticated('ada', undefined, [`ROLE_${role}`])),
      action,
    );
  const secured = dataApp.withConfiguration(decorate(class Security {}, [EnableMethodSecurity()]));

  for (const flavour of ['legacy', 'standard']) {
    it(`works as a ${flavour} decorator, on either side of @PreAuthorize`, () => {
      const Notes = compile(flavour === 'legacy');
      return secured.withConfiguration(Notes).run(async (context) => {
        const [db, notes] = [context.getBean(DataSource), context.getBean(Notes)];
        await createNotes(db);
        await notes.bare(db, 1);
        await failureOf(() => notes.bare(db, -1));
        await failureOf(() => notes.called(db, 2));
        for (const method of ['above', 'below']) {
          expect((await failureOf(() => as('ADMIN', () => notes[method](db, 3)))).message).to.equal('no');
          const denial = await failureOf(() => as('USER', () => notes[method](db, 3)));
          expect(denial.name).to.equal('AccessDeniedException');
        }
        expect(await notesIn(db)).to.deep.equal([1]);
      });
    });
  }

  class Plain {
    async save(db) {
      await db('notes').insert({ id: 1 }).then(fail);
    }
  }
  decorate(Plain, [PreAuthorize(hasRole('USER'))], { save: [Transactional] });

  it("works through decorate, under a class's rule, on the app's own DataSource", () =>
    secured
      .withBean(
        DataSource,
        () => knex({ client: 'sqlite3', connection: { filename: ':memory:' }, useNullAsDefault: true }),
        { destroyMethod: 'destroy' },
      )
      .withConfiguration(Plain)
      .run(async (context) => {
        const db = context.getBean(DataSource);
        await createNotes(db);
        expect((await failureOf(() => as('USER', () => context.getBean(Plain).save(db)))).message).to.equal('no');
        expect(await notesIn(db)).to.deep.equal([]);
      }));

  it('stops the start without a DataSource, and rejects a call on an object that is not a bean', async () => {
    const Notes = decorate(
      class {
        async save() {}
      },
      [],
      { save: [Transactional] },
    );
    expect((await new ApplicationContextRunner().withConfiguration(Notes).failure()).message).to.include('DataSource');
    expect((await failureOf(() => new Notes().save())).code).to.equal('NOT_A_BEAN');
  });

  it('rejects a class, and unknown options', () => {
    expect(() => decorate(class Whole {}, [Transactional])).to.throw('not an async method');
    expect(() => Transactional({ propagation: 'REQUIRES_NEW' })).to.throw('no option "propagation"');
    expect(() => Transactional({ isolationLevel: 'high' })).to.throw('not an isolation level');
  });
});

describe('a transaction that SQLite rolls back by itself', () => {
  const server = useSqlite();
  const open = useDataSources();

  it('stores none of the writes that follow', async () => {
    const db = await open(await server.newDatabase());
    await createNotes(db);
    await failureOf(() =>
      runInTransaction(db, async () => {
        await db('notes').insert({ id: 1 });
        await db.raw('insert or rollback into notes values (1)').catch(() => {});
        await db('notes').insert({ id: 2 });
      }),
    );
    await failureOf(() => db.raw('insert into missing values (1)'));
    await db('notes').insert({ id: 3 });
    expect(await notesIn(db)).to.deep.equal([3]);
  });
});

describe('a pg DataSource whose connections have no socket, as with a database in the process', () => {
  it('runs queries and transactions', async () => {
    const db = knex({ client: 'pg', version: '16', connection: {} });
    const sent = [];
    db.client.acquireRawConnection = async () => ({
      query: ({ text }, done) => (sent.push(text), done(null, { rows: [] })),
      end: (done) => done?.(),
    });
    await runInTransaction(db, () => db.raw('select 1'));
    await db.destroy();
    expect(sent).to.deep.equal(['BEGIN;', 'select 1', 'COMMIT;']);
  });
});
