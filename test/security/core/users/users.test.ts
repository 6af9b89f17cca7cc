import { rejects } from 'node:assert/strict';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { AnonymousAuthenticationToken } from '../../../../starters/security/core/authentication/trust.js';
import { DaoAuthenticationProvider } from '../../../../starters/security/core/authentication/dao-authentication-provider.js';
import { ProviderManager } from '../../../../starters/security/core/authentication/provider-manager.js';
import { UsernamePasswordAuthenticationToken as Token } from '../../../../starters/security/core/authentication/username-password-authentication-token.js';
import {
  SecurityContext,
  SecurityContextHolder,
} from '../../../../starters/security/core/context/security-context-holder.js';
import { accountRefusal, credentialsRefusal } from '../../../../starters/security/core/users/account-status.js';
import { InMemoryUserDetailsManager } from '../../../../starters/security/core/users/in-memory-user-details-manager.js';
import { User } from '../../../../starters/security/core/users/user.js';

const ada = () => User.withUsername('Ada').password('{noop}s3cret');

describe('User', () => {
  it('has sorted roles, each once', () => {
    expect(ada().roles('USER', 'ADMIN', 'USER').build().authorities).to.eql(['ROLE_ADMIN', 'ROLE_USER']);
  });

  it('carries each flag, also through withUserDetails', () => {
    const refusalOf = (user) => accountRefusal(user) ?? credentialsRefusal(user);
    expect(refusalOf(ada().build())).to.equal(undefined);
    for (const [flag, message] of [
      ['accountLocked', 'account is locked'],
      ['disabled', 'is disabled'],
      ['accountExpired', 'account has expired'],
      ['credentialsExpired', 'credentials have expired'],
    ]) {
      const user = ada().authorities('read')[flag](true).build();
      expect(refusalOf(user).message).to.include(message);
      expect(User.withUserDetails(user).build()).to.eql(user);
    }
    expect(User.withUserDetails({ ...ada().build(), enabled: 'false' }).build().enabled).to.equal(false);
  });

  it('names the fix for each mistake', () => {
    expect(() => ada().roles('ROLE_X')).to.throw("roles('X')");
    expect(() => ada().roles(undefined)).to.throw('array of strings');
    expect(() => ada().password(Promise.resolve('x')).build()).to.throw('await encoder.encode');
    expect(() => User.withUsername('ada').build()).to.throw('no password');
    expect(() => User.withUsername('').password('x').build()).to.throw('no username');
  });
});

describe('InMemoryUserDetailsManager', () => {
  let users;
  beforeEach(() => (users = new InMemoryUserDetailsManager(ada().build())));
  const as = (token, action) => SecurityContextHolder.run(new SecurityContext(token), action);

  it('finds a name in any case, and nothing else', () => {
    expect(users.loadUserByUsername('aDA').username).to.equal('Ada');
    for (const name of ['a%', 'ada ', '__proto__']) expect(() => users.loadUserByUsername(name)).to.throw('not found');
  });

  it('creates, updates, lists and deletes', () => {
    users.createUser({ username: 'bob', password: null, authorities: [] });
    users.updateUser(ada().roles('ADMIN').build());
    expect(users.users.map(({ authorities }) => authorities)).to.eql([['ROLE_ADMIN'], []]);
    users.deleteUser('ADA');
    expect([users.userExists('ada'), users.userExists('BOB')]).to.eql([false, true]);
  });

  it('refuses to overwrite by creating, to create by updating, and an unbuilt user', () => {
    expect(() => users.createUser(User.withUsername('ADA').password('x').build())).to.throw('already');
    expect(() => users.updateUser(User.withUsername('bob').password('x').build())).to.throw('no user "bob"');
    expect(() => users.createUser(ada())).to.throw('.build()');
    expect(() => users.updatePassword({ username: 'ada' }, Promise.resolve('x'))).to.throw('await');
  });

  it('keeps the password when an erased principal is saved', () => {
    const { principal } = Token.authenticated(users.loadUserByUsername('ada'), '', []).withoutCredentials();
    users.updateUser({ ...principal, enabled: false });
    expect(users.loadUserByUsername('ada')).to.include({ enabled: false, password: '{noop}s3cret' });
  });

  it('updates a password on a copy of the same class', () => {
    const before = users.loadUserByUsername('ada');
    expect(users.updatePassword(before, '{noop}new')).to.be.instanceOf(User).and.include({ password: '{noop}new' });
    expect(before.password).to.equal('{noop}s3cret');
  });

  it("changes the current user's password, after checking the old one", async () => {
    users.authenticationManager = new ProviderManager(new DaoAuthenticationProvider(users));
    const token = Token.authenticated('Ada', undefined, []);
    await rejects(
      as(token, () => users.changePassword('no', '{noop}new')),
      { name: 'BadCredentialsException' },
    );
    expect(users.loadUserByUsername('ada').password).to.equal('{noop}s3cret');
    await as(token, () => users.changePassword('s3cret', '{noop}new'));
    expect(users.loadUserByUsername('ada').password).to.equal('{noop}new');
  });

  it('changes no password when it cannot check the old one', async () => {
    const change = as(Token.authenticated('Ada', undefined, []), () => users.changePassword('no', '{noop}new'));
    await rejects(change, { code: 'NO_AUTHENTICATION_MANAGER' });
    expect(users.loadUserByUsername('ada').password).to.equal('{noop}s3cret');
  });

  it('changes no password when nobody is logged in', async () => {
    for (const token of [undefined, new AnonymousAuthenticationToken('Ada'), Token.unauthenticated('Ada', '')]) {
      const change = as(token, () => users.changePassword('s3cret', '{noop}new'));
      await rejects(change, { name: 'AuthenticationCredentialsNotFoundException' });
    }
  });

  it('shows no password', () => {
    expect(inspect(users, { depth: 9 }) + JSON.stringify(users) + inspect(users.users)).not.to.contain('s3cret');
  });
});
