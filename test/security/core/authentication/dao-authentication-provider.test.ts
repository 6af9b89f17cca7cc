import { rejects } from 'node:assert/strict';
import { expect } from 'chai';
import { DaoAuthenticationProvider } from '../../../../starters/security/core/authentication/dao-authentication-provider.js';
import { AnonymousAuthenticationToken } from '../../../../starters/security/core/authentication/trust.js';
import { ProviderManager } from '../../../../starters/security/core/authentication/provider-manager.js';
import { UsernamePasswordAuthenticationToken as Token } from '../../../../starters/security/core/authentication/username-password-authentication-token.js';
import { InMemoryUserDetailsManager } from '../../../../starters/security/core/users/in-memory-user-details-manager.js';
import { HashingOverloadedError } from '../../../../starters/security/crypto/hashing-pool.js';

const user = (fields = {}) => ({ username: 'ada', password: '{noop}pw', authorities: ['ROLE_USER'], ...fields });
const login = (provider, name = 'ada', password = 'pw') =>
  new ProviderManager(provider).authenticate(Token.unauthenticated(name, password));
const outcome = (...args) =>
  login(...args).then(
    () => 'success',
    ({ name }) => name.replace('Exception', ''),
  );

function setUp(users, options = {}) {
  const store = new InMemoryUserDetailsManager(users);
  const warnings = [];
  const provider = new DaoAuthenticationProvider(store, {
    logger: { warn: (line) => warnings.push(line) },
    ...options,
  });
  return { store, provider, warnings };
}

// Stores "cost:password", and records the cost of each check.
function costedEncoder() {
  const costs = [];
  return {
    costs,
    encode: (raw) => `10:${raw}`,
    matches: (raw, hash) => costs.push(parseInt(hash)) > 0 && hash.slice(3) === raw,
    upgradeEncoding: (hash) => parseInt(hash) < 10,
    canRead: (hash) => /^\d\d:/.test(hash),
  };
}

function mapCache() {
  const entries = new Map();
  return {
    entries,
    getUserFromCache: async (name) => entries.get(name),
    putUserInCache: (entry) => void entries.set(entry.username, entry),
    removeUserFromCache: (name) => void entries.delete(name),
  };
}

describe('DaoAuthenticationProvider', () => {
  it('logs the same stored object in again and again, under its stored spelling', async () => {
    const { provider } = setUp(user());
    for (const name of ['ada', 'ADA']) {
      expect(await login(provider, name)).to.deep.include({ name: 'ada', authorities: ['ROLE_USER'] });
    }
  });

  it('supports the password token and its subclasses only', () => {
    const { provider } = setUp([]);
    const types = [Token, class extends Token {}, AnonymousAuthenticationToken];
    expect(types.map((type) => provider.supports(type))).to.eql([true, true, false]);
  });

  it('refuses a wrong password, one that is no string, and an unknown user alike', async () => {
    const { provider } = setUp(user());
    for (const attempt of [
      ['ada', 'no'],
      ['ada', ['pw']],
      ['ada', null],
      ['bob', 'x'.repeat(200)],
    ]) {
      expect(await outcome(provider, ...attempt)).to.equal('BadCredentials');
    }
    provider.hideUserNotFoundExceptions = false;
    expect(await outcome(provider, 'bob')).to.equal('UsernameNotFound');
  });

  it('takes nothing from the service as an unknown user', async () => {
    for (const nothing of [undefined, null]) {
      const options = { passwordEncoder: costedEncoder() };
      const provider = new DaoAuthenticationProvider({ loadUserByUsername: () => nothing }, options);
      expect(await outcome(provider)).to.equal('BadCredentials');
      expect(options.passwordEncoder.costs).to.eql([10]);
    }
  });

  for (const [flag, right, wrong] of [
    ['accountNonLocked', 'Locked', 'Locked'],
    ['enabled', 'Disabled', 'Disabled'],
    ['accountNonExpired', 'AccountExpired', 'AccountExpired'],
    ['credentialsNonExpired', 'CredentialsExpired', 'BadCredentials'],
  ]) {
    it(`refuses when ${flag} is anything but true`, async () => {
      for (const value of [false, null, 0, 1, '0', 'false', Buffer.from([0])]) {
        const { provider } = setUp(user({ [flag]: value }));
        expect([await outcome(provider), await outcome(provider, 'ada', 'no')]).to.eql([right, wrong]);
      }
    });
  }

  it("spends one check at the stored hashes' cost on every refusal, and never lets the decoy log in", async () => {
    const passwordEncoder = costedEncoder();
    const users = [
      user({ password: '12:pw' }),
      user({ username: 'locked', password: '12:pw', accountNonLocked: false }),
      user({ username: 'off', password: '12:pw', enabled: false }),
      user({ username: 'broken', password: null }),
      user({ username: 'cheap', password: '04:pw' }),
    ];
    const { provider } = setUp(users, { passwordEncoder, userCache: mapCache() });
    await login(provider);
    await login(provider, 'cheap');
    passwordEncoder.costs.length = 0;
    for (const name of ['bob', 'broken', 'locked', 'off'])
      expect(await outcome(provider, name)).not.to.equal('success');
    expect(await outcome(provider, 'ada', 'no')).to.equal('BadCredentials');
    expect(passwordEncoder.costs).to.eql([12, 12, 12, 12, 12]);
  });

  it('fails the login and logs a hint, without the hash, when it cannot read one', async () => {
    for (const password of ['s3cret', '{bcrypt}$2a$10$s3cret', '{s3cret}', '', null]) {
      const { provider, warnings } = setUp(user({ password }));
      expect(await outcome(provider, 'ada', password ?? '')).to.equal('BadCredentials');
      expect(warnings.join()).to.contain('"ada" cannot log in').and.not.contain('s3cret');
    }
  });

  it('works with an encoder that has encode and matches only', async () => {
    const passwordEncoder = { encode: (raw) => raw, matches: (raw, hash) => raw === hash };
    const { provider, store } = setUp(user({ password: 'pw' }), { passwordEncoder });
    provider.userDetailsPasswordService = store;
    expect([await outcome(provider), await outcome(provider, 'bob')]).to.eql(['success', 'BadCredentials']);
  });

  it('reports a broken store, or a malformed user, as an internal failure', async () => {
    const cause = new Error('select s3cret');
    const from = (loadUserByUsername) => login(new DaoAuthenticationProvider({ loadUserByUsername }));
    const name = 'InternalAuthenticationServiceException';
    await rejects(
      from(() => Promise.reject(cause)),
      { name, cause, message: 'Authentication service failed' },
    );
    await rejects(
      from(() => user({ authorities: 'ROLE_USER' })),
      { name },
    );
    await rejects(
      from(() => user({ username: undefined })),
      { name },
    );
  });

  it('lets an overload pass unwrapped, from the encoder and from the store', async () => {
    const overloaded = () => Promise.reject(new HashingOverloadedError());
    const { provider } = setUp(user(), { passwordEncoder: { encode: overloaded, matches: overloaded } });
    for (const name of ['bob', 'ada', 'bob']) await rejects(login(provider, name), { status: 503 });
    await rejects(login(new DaoAuthenticationProvider({ loadUserByUsername: overloaded })), { status: 503 });
  });

  it('refuses a compromised password, once it has matched', async () => {
    const { provider } = setUp(user(), { compromisedPasswordChecker: { check: async () => ({ compromised: true }) } });
    expect([await outcome(provider), await outcome(provider, 'ada', 'no')]).to.eql([
      'CompromisedPassword',
      'BadCredentials',
    ]);
  });

  it('uses the cache, and asks the store when an entry refuses', async () => {
    const userCache = mapCache();
    const { provider, store } = setUp(user(), { userCache });
    await login(provider);
    store.updatePassword(user(), '{noop}new');
    expect(await outcome(provider)).to.equal('success');
    expect(await outcome(provider, 'ada', 'new')).to.equal('success');
    userCache.entries.set('ada', user({ password: '{noop}new', enabled: false }));
    expect(await outcome(provider, 'ada', 'new')).to.equal('success');
    store.deleteUser('ada');
    expect(await outcome(provider, 'ada', 'no')).to.equal('BadCredentials');
    expect(userCache.entries.size).to.equal(0);
  });

  describe('hash upgrade', () => {
    function upgrading(fields) {
      const parts = setUp(user(fields));
      parts.provider.userDetailsPasswordService = parts.store;
      return { ...parts, stored: () => parts.store.loadUserByUsername('ada').password };
    }

    it('replaces an outdated hash once, and only after a good login', async () => {
      const { provider, stored } = upgrading();
      await outcome(provider, 'ada', 'no');
      expect(stored()).to.equal('{noop}pw');
      await login(provider);
      const hash = stored();
      await login(provider);
      expect(stored())
        .to.equal(hash)
        .and.match(/^\{bcrypt\}/);
    });

    it('keeps the login and the hash when the password is too long for bcrypt', async () => {
      const long = 'x'.repeat(73);
      const { provider, stored, warnings } = upgrading({ password: `{noop}${long}` });
      expect(await outcome(provider, 'ada', long)).to.equal('success');
      expect(stored()).to.equal(`{noop}${long}`);
      expect(warnings.join()).to.contain('PASSWORD_TOO_LONG');
    });

    it('keeps the login, and the hash out of the log, when the store fails', async () => {
      const { provider, warnings } = upgrading();
      provider.userDetailsPasswordService = { updatePassword: (_, hash) => Promise.reject(new Error(hash)) };
      expect(await outcome(provider)).to.equal('success');
      expect(warnings.join()).to.contain('could not be upgraded').and.not.contain('$2a$');
    });

    it('does not undo a change of password made meanwhile', async () => {
      const { provider, store, stored } = upgrading();
      provider.compromisedPasswordChecker = {
        check: () => (store.updatePassword(user(), '{noop}new'), { compromised: false }),
      };
      await login(provider);
      expect(stored()).to.equal('{noop}new');
    });
  });
});
