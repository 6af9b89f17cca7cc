import { expect } from 'chai';
import {
  BCryptPasswordEncoder,
  InMemoryUserDetailsManager,
  MessageDigestPasswordEncoder,
  PasswordEncoder,
  PasswordEncoderFactories,
  UserDetailsService,
} from 'haricot/security';
import { Router } from 'express';
import { Routes } from 'haricot/web';
import { CAPACITY, inPool } from '../../../starters/security/crypto/hashing-pool.js';
import { echo, securedApp, visit } from '../../support/secured-app.js';
import { vectorOf, VECTORS } from './vectors.js';

const BCRYPT = vectorOf('bcrypt').hash;
const IN = ['/', 200];
const OUT = ['/login?error', 401];

const account = (username, password) => ({ username, password, authorities: [] });
const appOf = (type, users) => securedApp.withBean(type, () => users).withBean(Routes, () => Router().use(echo));
const appWithHashes = (hashes) =>
  appOf(UserDetailsService, { loadUserByUsername: (name) => (name in hashes ? account(name, hashes[name]) : null) });

/** Where the form sends the visitor, and the status that Basic gets. */
async function logIn(browser, name, password) {
  const form = await browser().login(name, password);
  return [form.location, (await browser().get('/', { basic: `${name}:${password}` })).status];
}

describe('passwords at login, by form and by Basic', () => {
  for (const id of ['pbkdf2', 'scrypt', 'argon2', 'sha256', 'MD5']) {
    it(`replaces ${id} with bcrypt at the first good login`, () => {
      const { hash } = vectorOf(id);
      const users = new InMemoryUserDetailsManager(account('ada', hash));
      return visit(appOf(InMemoryUserDetailsManager, users), async ({ browser }) => {
        expect((await browser().login('ada', 'wrong')).location).to.equal('/login?error');
        expect(users.users[0].password).to.equal(hash);
        expect(await logIn(browser, 'ada', 'secret')).to.eql(IN);
        expect(users.users[0].password).to.match(/^\{bcrypt\}\$2a\$10\$/);
      });
    });
  }

  it('accepts $2a$, $2b$ and $2y$', () => {
    const hashes = Object.fromEntries([...'aby'].map((letter) => [letter, BCRYPT.replace('$2a', `$2${letter}`)]));
    return visit(appWithHashes(hashes), async ({ browser }) => {
      for (const name of 'aby') expect(await logIn(browser, name, 'secret')).to.eql(IN);
    });
  });

  it('accepts accents, other scripts, a colon and surrounding spaces', () => {
    const { password, hash } = VECTORS.find(({ password }) => password.includes('密码'));
    return visit(appWithHashes({ ada: hash }), async ({ browser }) => {
      expect(await logIn(browser, 'ada', password)).to.eql(IN);
      expect(await logIn(browser, 'ada', password.trim())).to.eql(OUT);
    });
  });

  it('rejects a truncated, empty, null or unprefixed hash with a hint, and never compares it as text', () => {
    const hashes = { cut: BCRYPT.slice(0, 50), empty: '', none: null, unmarked: BCRYPT.slice(8), plain: 'secret' };
    return visit(appWithHashes({ ...hashes, ada: BCRYPT }), async ({ browser, log }) => {
      expect(await logIn(browser, 'ada', 'secret')).to.eql(IN);
      for (const [name, hash] of Object.entries(hashes)) {
        for (const password of ['secret', String(hash)]) expect(await logIn(browser, name, password)).to.eql(OUT);
        expect(log.join()).to.contain(`"${name}" cannot log in`);
      }
      expect(log.join()).not.to.contain(BCRYPT.slice(15, 37));
    });
  });

  it('rejects a long password after the same work, for a known and an unknown user', () => {
    const checked = [];
    const encoder = PasswordEncoderFactories.createDelegatingPasswordEncoder();
    const matches = encoder.matches.bind(encoder);
    encoder.matches = (raw, hash) => (checked.push([raw.length, hash]), matches(raw, hash));
    const app = appWithHashes({ ada: BCRYPT }).withBean(PasswordEncoder, () => encoder);
    return visit(app, async ({ browser }) => {
      for (const length of [73, 4096]) {
        checked.length = 0;
        for (const name of ['ada', 'nobody']) expect(await logIn(browser, name, 'x'.repeat(length))).to.eql(OUT);
        expect(checked).to.eql(Array(4).fill([length, BCRYPT]));
      }
    });
  });

  it('rejects an unknown user as usual with a read-only encoder', () => {
    const app = appWithHashes({ ada: vectorOf('MD5').hash.slice(5) });
    return visit(
      app.withBean(PasswordEncoder, () => new MessageDigestPasswordEncoder('MD5')),
      async ({ browser }) => {
        expect(await logIn(browser, 'nobody', 'secret')).to.eql(OUT);
        expect(await logIn(browser, 'ada', 'secret')).to.eql(IN);
      },
    );
  });

  it('responds with 503 with Retry-After to known and unknown users while the queue is full', () => {
    const app = appWithHashes({ ada: BCRYPT.slice(8) }).withBean(PasswordEncoder, () => new BCryptPasswordEncoder(4));
    return visit(app, async ({ browser }) => {
      // Each slot is taken again before the event loop can hand it to a request.
      let busy = true;
      const load = Array.from({ length: CAPACITY }, async () => {
        while (busy) await inPool('digest', 'sha256', new Uint8Array(), 1000);
      });
      try {
        for (const name of ['ada', 'nobody']) {
          const pages = [await browser().login(name, 'secret'), await browser().get('/', { basic: `${name}:secret` })];
          for (const { status, headers } of pages) expect([status, headers['retry-after']]).to.eql([503, '1']);
        }
      } finally {
        busy = false;
        await Promise.all(load);
      }
      expect(await logIn(browser, 'ada', 'secret')).to.eql(IN);
    });
  });
});
