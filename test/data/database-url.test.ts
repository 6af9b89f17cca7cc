import { expect } from 'chai';
import fc from 'fast-check';
import { parseDatabaseUrl } from '../../starters/data/url/database-url.js';

const RUNS = { seed: 3986, numRuns: 500 };

describe('a database URL', () => {
  it('round-trips any user, password and database that were percent-encoded', () => {
    const name = fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => !/^\.\.?$/.test(text));
    const readsBack = fc.property(name, name, name, (user, password, database) => {
      const [u, p, d] = [user, password, database].map(encodeURIComponent);
      expect(parseDatabaseUrl(`postgres://${u}:${p}@db:1/${d}`)).to.include({ user, password, database, host: 'db' });
    });
    fc.assert(readsBack, RUNS);
  });

  it('is parsed, or rejected without being quoted', () => {
    const start = fc.constantFrom('postgres://', 'jdbc:mysql://', 'mariadb:', 'sqlite:', 'constructor:', '');
    const word = fc.constantFrom(...':/@?#%[],;=& ', 'hunter2', 'db', '5432', '::1', '%ff', 'password=');
    const readsOrRefuses = fc.property(start, fc.array(word), (scheme, words) => {
      let driver;
      try {
        ({ driver } = parseDatabaseUrl(scheme + words.join('')));
      } catch (error) {
        expect(error.code).to.equal('INVALID_DATASOURCE_URL');
        expect(error.message).not.to.include('hunter2');
        return;
      }
      expect(driver).to.be.oneOf(['pg', 'mysql2', 'sqlite3']);
    });
    fc.assert(readsOrRefuses, RUNS);
  });
});
