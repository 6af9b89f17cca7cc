// Calls the methods of a store and of its links that the parent process asks for.
import { DataSource } from 'haricot/data';
import { AccountLinks } from '../../starters/accounts/store/account-links.js';
import { JdbcAccountStore } from '../../starters/accounts/store/jdbc-account-store.js';
import { dataApp } from '../support/data-sources.js';
import { MemberStore } from './store-own-table.js';

let context;
const targets = {
  process: {
    async open(url, kind) {
      context = await dataApp.withProperties({ 'datasource.url': url }).start();
      const db = context.getBean(DataSource);
      targets.store = new { JdbcAccountStore, MemberStore }[kind](db);
      targets.links = new AccountLinks(db, targets.store);
    },
    close: () => context?.close(),
  },
};

process.on('message', ([target, method, ...args]) => {
  Promise.resolve(targets[target][method](...args)).then(
    (value) => process.send({ value }),
    (error) => process.send({ error: error.stack }),
  );
});
process.on('disconnect', () => process.exit());
process.send({});
