import { inspect } from 'node:util';
import { expect } from 'chai';
import {
  AnonymousAuthenticationToken,
  isAnonymous,
  isAuthenticated,
} from '../../../../starters/security/core/authentication/trust.js';
import * as exceptions from '../../../../starters/security/core/authentication/authentication-exceptions.js';
import { Authentication } from '../../../../starters/security/core/authentication/authentication.js';
import { UsernamePasswordAuthenticationToken as Token } from '../../../../starters/security/core/authentication/username-password-authentication-token.js';
import { withPassword } from '../../../../starters/security/core/users/password-copy.js';
import { User } from '../../../../starters/security/core/users/user.js';

const erase = (principal) => Token.authenticated(principal, 'typed', []).withoutCredentials().principal;
const everything = (value) => inspect(value, { depth: 9, showHidden: true, customInspect: false });

describe('Authentication', () => {
  const ada = User.withUsername('ada').password('{noop}s3cret').roles('USER').build();

  it('is named after its principal', () => {
    const names = ['ada', ada, { name: 'ada' }, 7, null, {}].map((who) => Token.unauthenticated(who, '').name);
    expect(names).to.eql(['ada', 'ada', 'ada', '7', '', '']);
  });

  it('counts as a login only when authenticated and not anonymous', () => {
    const anonymous = new AnonymousAuthenticationToken();
    const tokens = [undefined, anonymous, Token.unauthenticated('ada', 'x'), Token.authenticated(ada, 'x', [])];
    expect(tokens.map(isAuthenticated)).to.eql([false, false, false, true]);
    expect(tokens.map(isAnonymous)).to.eql([false, true, false, false]);
    expect(anonymous).to.deep.include({ name: 'anonymousUser', authorities: ['ROLE_ANONYMOUS'] });
  });

  it('refuses authorities that are no array of strings', () => {
    for (const bad of ['ROLE_ADMIN', [{}], [''], null])
      expect(() => Token.authenticated(ada, '', bad)).to.throw('array');
  });

  it('shows no password in JSON or inspect', () => {
    const token = Token.authenticated({ ...ada }, 's3cret', ada.authorities);
    for (const text of [JSON.stringify(token), inspect(token), JSON.stringify(ada), inspect(ada)]) {
      expect(text).to.contain('ada').and.not.contain('s3cret');
    }
  });

  it('has exceptions with fixed names', () => {
    for (const [name, Exception] of Object.entries(exceptions)) expect(new Exception().name).to.equal(name);
  });

  describe('withoutCredentials', () => {
    it('keeps the classes and other fields, and leaves the original alone', () => {
      class TenantToken extends Authentication {
        tenant = 'acme';
        password = 's3cret';
      }
      const token = new TenantToken({ principal: ada, credentials: 's3cret', details: 1, authenticated: true });
      const copy = token.withoutCredentials();
      expect(copy).to.be.instanceOf(TenantToken).and.include({ tenant: 'acme', details: 1, authenticated: true });
      expect(copy.principal).to.be.instanceOf(User);
      expect(everything(copy)).not.to.contain('s3cret');
      expect([token.credentials, ada.password]).to.eql(['s3cret', '{noop}s3cret']);
    });

    it('strips a frozen plain object whose password equals its name', () => {
      expect(erase(Object.freeze({ username: 'admin', password: 'admin' }))).to.eql({ username: 'admin' });
    });

    it('strips the row behind a password getter', () => {
      class Account {
        constructor(row) {
          this.row = row;
        }
        get username() {
          return this.row.login;
        }
        get password() {
          return this.row.password_hash;
        }
      }
      const account = new Account({ login: 'ada', password_hash: 's3cret' });
      account.row.owner = account;
      const copy = erase(account);
      expect(copy).to.be.instanceOf(Account).and.include({ username: 'ada', password: undefined });
      expect([copy.row.password_hash, account.password]).to.eql([undefined, 's3cret']);
    });

    it('keeps a class with private fields working, also when copied twice', () => {
      class Account {
        #name = 'ada';
        #hash = 's3cret';
        get username() {
          return this.#name;
        }
        get password() {
          return this.#hash;
        }
        greet(word) {
          return `${word}, ${this.#name}`;
        }
        toJSON() {
          return { name: this.#name, password: this.#hash };
        }
      }
      const account = new Account();
      for (const copy of [erase(account), erase(withPassword(account, 's3cret too'))]) {
        expect(copy).to.be.instanceOf(Account).and.include({ username: 'ada', password: undefined });
        expect(copy.greet('Hello')).to.equal('Hello, ada');
        expect(JSON.stringify(copy) + everything(copy)).not.to.contain('s3cret');
      }
      expect(account.password).to.equal('s3cret');
    });

    it('keeps a class working whose private fields were compiled to a WeakMap', () => {
      const rows = new WeakMap();
      class Account {
        constructor() {
          rows.set(this, { name: 'ada', hash: 's3cret' });
        }
        get username() {
          return rows.get(this).name;
        }
        get password() {
          return rows.get(this).hash;
        }
      }
      expect(erase(new Account())).to.include({ username: 'ada', password: undefined });
    });

    it("uses the principal's own method if it has one", () => {
      expect(erase({ pin: 1234, withoutCredentials: () => ({ username: 'ada' }) })).to.eql({ username: 'ada' });
    });
  });
});
