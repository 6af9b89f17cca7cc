import { inspect } from 'node:util';
import { expect } from 'chai';
import { Router } from 'express';
import { UserDetailsService } from 'haricot/security';
import { SessionStore, SessionTypes } from 'haricot/session';
import { Routes } from 'haricot/web';
import { echo, securedApp, visit } from '../support/secured-app.js';
import { remoteStore } from './app.js';

const HASH = '{noop}the-hash';

async function sequelizeRows() {
  const { Sequelize, DataTypes, Model } = await import('sequelize');
  const sequelize = new Sequelize({ dialect: 'sqlite', logging: false });
  class Role extends Model {}
  class Account extends Model {
    get authorities() {
      return this.Roles.map((role) => role.name);
    }
    toJSON() {
      return { ...super.toJSON(), pin: undefined };
    }
  }
  Role.init({ name: DataTypes.STRING }, { sequelize });
  Account.init({ username: DataTypes.STRING, password: DataTypes.STRING, pin: DataTypes.STRING }, { sequelize });
  Account.belongsToMany(Role, { through: 'AccountRoles' });
  await sequelize.sync();
  await Account.create(
    { username: 'bob', password: HASH, pin: '4711', Roles: [{ name: 'ROLE_USER' }] },
    { include: Role },
  );
  return {
    types: { Account, Role },
    load: () => Account.findOne({ include: Role }),
    roleOf: (row) => row.Roles[0].name,
    use: async (row) => (await row.update({ pin: '4711' })).toJSON().Roles.length === 1,
    close: () => sequelize.close(),
  };
}

async function mongooseRows() {
  const { Mongoose } = await import('mongoose');
  const mongoose = new Mongoose();
  const schema = new mongoose.Schema(
    {
      username: String,
      password: { type: String, required: true },
      pin: String,
      roles: [{ name: String }],
      address: { city: String },
      settings: { type: Map, of: String },
    },
    { autoCreate: false, toJSON: { transform: (_, { pin: _pin, ...shown }) => shown } },
  );
  schema.virtual('authorities').get(function () {
    return this.roles.map((role) => role.name);
  });
  const Account = mongoose.model('Account', schema);
  const row = new Account({
    username: 'bob',
    password: HASH,
    pin: '4711',
    roles: [{ name: 'ROLE_USER' }],
    address: { city: 'Oslo' },
    settings: { theme: 'dark' },
  });
  return {
    types: { Account },
    load: () => row,
    roleOf: (row) => row.roles[0].name,
    use: async (copy) => (await copy.validate(), copy._id.equals(row._id) && copy.settings.get('theme') === 'dark'),
    close() {},
  };
}

for (const [orm, open] of Object.entries({ Sequelize: sequelizeRows, Mongoose: mongooseRows })) {
  describe(`a ${orm} row`, () => {
    let rows;
    before(async function () {
      this.timeout(30_000);
      rows = await open();
    });
    after(() => rows.close());

    const shared = (runner) => runner.withBean(SessionStore, () => Object.assign(remoteStore(), { shared: true }));
    for (const [where, configure, keepsClass] of [
      ['in memory', (runner) => runner, true],
      ['in a shared store', (runner) => shared(runner).withBean(SessionTypes, () => rows.types), true],
      ['in a shared store that does not know its model', shared, false],
    ]) {
      it(`is the user, and a property of the session, ${where}`, () => {
        const seen = [];
        const routes = Router()
          .get('/keep', async (req, res, next) => ((req.session.row = await rows.load()), next()))
          .get('/look', (req, res, next) => (seen.push(req.user, req.session.row), next()))
          .get('/change', (req, res) => ((req.user.username = 'eve'), res.end()));
        const runner = securedApp
          .withBean(UserDetailsService, () => ({ loadUserByUsername: rows.load }))
          .withBean(Routes, () => Router().use(routes, echo));
        return visit(configure(runner), async ({ browser, context }) => {
          const bob = browser();
          expect((await bob.login('bob', 'the-hash')).location).to.equal('/');
          expect(inspect(context.getBean(SessionStore).calls, { depth: 9 })).not.to.contain('the-hash');
          for (const path of ['/keep', '/change', '/look']) expect((await bob.get(path)).status).to.equal(200);
          await browser().get('/look', { basic: 'bob:the-hash' });
          const [user, kept, byBasic] = seen;

          for (const row of [user, kept, byBasic]) {
            expect([row.username, row.pin, rows.roleOf(row), ...row.authorities]).to.eql([
              'bob',
              '4711',
              'ROLE_USER',
              'ROLE_USER',
            ]);
            expect(String(row.id)).to.equal(String((await rows.load()).id));
            expect(JSON.stringify(row)).to.contain('bob').and.not.contain('4711');
          }
          for (const row of [user, byBasic]) {
            expect(row.password).to.equal(undefined);
            expect(inspect(row, { depth: 6, customInspect: false }) + JSON.stringify(row)).not.to.contain('the-hash');
          }
          expect(user instanceof rows.types.Account).to.equal(keepsClass);
          if (keepsClass) expect(await rows.use(user)).to.equal(true);
          expect((await rows.load()).password).to.equal(HASH);
        });
      });
    }
  });
}
