import { setTimeout as sleep } from 'node:timers/promises';
import { availableParallelism } from 'node:os';
import { expect } from 'chai';
import {
  AuthenticationProvider,
  BadCredentialsException,
  BCryptPasswordEncoder,
  CompromisedPasswordChecker,
  DaoAuthenticationProvider,
  DelegatingPasswordEncoder,
  HttpSecurity,
  PasswordEncoder,
  Pbkdf2PasswordEncoder,
  SecurityFilterChain,
  User,
  UserDetailsPasswordService,
  UserDetailsService,
} from 'haricot/security';
import { trace } from 'haricot/security/inspect';
import { Routes } from 'haricot/web';
import { Router } from 'express';
import { PasswordCache } from '../../../../starters/security/core/authentication/password-cache.js';
import { CAPACITY, inTurn, inPool } from '../../../../starters/security/crypto/hashing-pool.js';
import { echo, securedApp, visit } from '../../../support/secured-app.js';

describe('the password cache of HTTP Basic', function () {
  this.timeout(60_000);
  const bcrypt = new BCryptPasswordEncoder(4);
  const { parse } = BCryptPasswordEncoder.prototype;
  let hashes, loads, ada;
  beforeEach(async () => {
    hashes = loads = 0;
    ada = User.withUsername('ada')
      .password(await bcrypt.encode('pw'))
      .roles('USER');
    BCryptPasswordEncoder.prototype.parse = function (encoded) {
      const stored = parse.call(this, encoded);
      return stored && { ...stored, derive: (raw) => (hashes++, stored.derive(raw)) };
    };
  });
  afterEach(() => (BCryptPasswordEncoder.prototype.parse = parse));

  const users = { loadUserByUsername: (name) => (loads++, name === 'ada' ? ada.build() : undefined) };
  const app = (more = (http) => http, encoder = new BCryptPasswordEncoder(4)) =>
    securedApp
      .withBean(UserDetailsService, () => users)
      .withBean(PasswordEncoder, () => encoder)
      .withBean(Routes, () => Router().use(echo))
      .withBean(
        SecurityFilterChain,
        (http) =>
          more(
            http
              .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
              .formLogin()
              .httpBasic(),
          ).build(),
        { inject: [HttpSecurity] },
      );
  /** Runs a test with a function that sends credentials, and resolves to the status and the hashes that it took. */
  const using = (runner, test) =>
    visit(runner, (tools) =>
      test(async (basic = 'ada:pw') => {
        const before = hashes;
        const { status } = await tools.browser().get('/x', { basic });
        return `${status}, ${hashes - before} hashed`;
      }, tools),
    );
  const warm = async (ask) => expect([await ask(), await ask()]).to.eql(['200, 1 hashed', '200, 0 hashed']);

  it('hashes a repeated password once, and loads the user each time', () =>
    using(app(), async (ask) => {
      loads = 0;
      await warm(ask);
      expect(loads).to.equal(2);
    }));

  it('works through a delegating encoder', async () => {
    ada.password(`{bcrypt}${ada.build().password}`);
    await using(app(undefined, new DelegatingPasswordEncoder('bcrypt', { bcrypt })), warm);
  });

  it('shares nothing between two contexts, even with one encoder', () =>
    using(app(undefined, bcrypt), (one) => using(app(undefined, bcrypt), (two) => warm(one).then(() => warm(two)))));

  it('hashes for each wrong password and each unknown name', () =>
    using(app(), async (ask) => {
      await warm(ask);
      for (const basic of ['ada:no', 'ada:no', 'eve:pw', 'eve:pw']) expect(await ask(basic)).to.equal('401, 1 hashed');
    }));

  it('refuses the old password as soon as it is changed', () =>
    using(app(), async (ask) => {
      await warm(ask);
      ada.password(await bcrypt.encode('new'));
      expect([await ask(), await ask('ada:new')]).to.eql(['401, 1 hashed', '200, 1 hashed']);
    }));

  for (const status of ['disabled', 'accountLocked', 'accountExpired', 'credentialsExpired']) {
    it(`refuses a user at once, at the cost of a wrong password: ${status}`, () =>
      using(app(), async (ask) => {
        await warm(ask);
        ada[status]();
        expect(await ask()).to.equal('401, 1 hashed');
      }));
  }

  it('asks the CompromisedPasswordChecker each time', () => {
    const verdict = { compromised: false };
    return using(
      app().withBean(CompromisedPasswordChecker, () => ({ check: () => verdict })),
      async (ask) => {
        await warm(ask);
        verdict.compromised = true;
        expect(await ask()).to.equal('401, 1 hashed');
      },
    );
  });

  it('does not remember the right password of a login that a step refuses', () =>
    using(
      app((http) => http.addLoginStep(() => Promise.reject(new BadCredentialsException()))),
      async (ask) => expect([await ask(), await ask()]).to.eql(['401, 1 hashed', '401, 1 hashed']),
    ));

  it('keeps a throttled name locked out', () =>
    using(
      app((http) => http.loginThrottling()),
      async (ask) => {
        await warm(ask);
        while ((await ask('ada:no')).startsWith('401'));
        expect(await ask()).to.equal('429, 0 hashed');
      },
    ));

  it('does not tell a remembered password from a wrong one while the hashing queue is full', () =>
    using(app(), async (ask) => {
      await warm(ask);
      let release;
      const held = new Promise((resolve) => (release = resolve));
      const hold = () => inPool('digest', 'sha256', new Uint8Array(), 1).then(() => held);
      const queued = Array.from({ length: CAPACITY }, () => inTurn(undefined, hold));
      const responses = [await ask(), await ask('ada:no')];
      release();
      await Promise.all(queued);
      expect(responses).to.eql(['503, 0 hashed', '503, 0 hashed']);
    }));

  it('lets parallel first requests share the earliest hashes', () =>
    using(app(), async (ask) => {
      ada.password(await new BCryptPasswordEncoder(8).encode('pw'));
      const responses = await Promise.all(Array.from({ length: 40 }, () => ask()));
      expect(responses.filter((response) => response.startsWith('200'))).to.have.length(40);
      expect(hashes).to.be.at.most(2 * Math.min(availableParallelism(), 8));
    }));

  it('still upgrades an outdated hash', () => {
    const service = { updatePassword: (_user, hash) => ada.password(hash).build() };
    const upgrading = app(undefined, new BCryptPasswordEncoder(5)).withBean(UserDetailsPasswordService, () => service);
    return using(upgrading, async (ask) => {
      await ask();
      expect(ada.build().password).to.match(/^\$2a\$05\$/);
      await warm(ask);
    });
  });

  it('is neither filled nor read by form login', () =>
    using(app(), async (ask, { browser }) => {
      await browser().login('ada', 'pw');
      await warm(ask);
      await browser().login('ada', 'pw');
      expect(hashes).to.equal(3);
    }));

  it('is neither filled nor read by a dry run', () =>
    using(app(), async (ask, { context }) => {
      const dryRun = () => trace(context, { path: '/x', headers: { authorization: `Basic ${btoa('ada:pw')}` } });
      await dryRun();
      await warm(ask);
      await dryRun();
      expect(hashes).to.equal(3);
    }));

  class OwnEncoder extends BCryptPasswordEncoder {}
  class OwnDelegating extends DelegatingPasswordEncoder {}
  const orElse = (encoder) => ['bcrypt', { bcrypt }, { defaultPasswordEncoderForMatches: encoder }];
  for (const [kind, create] of Object.entries({
    'a subclass': () => new OwnEncoder(4),
    'a replaced method': () => Object.assign(new BCryptPasswordEncoder(4), { matches: bcrypt.matches.bind(bcrypt) }),
    'a subclass of the delegating encoder': () => new OwnDelegating(...orElse(bcrypt)),
    "an app's encoder in a delegating one": () => new DelegatingPasswordEncoder(...orElse(new OwnEncoder(4))),
  })) {
    it(`is not used for ${kind}`, () =>
      using(app(undefined, create()), async (ask) =>
        expect([await ask(), await ask()]).to.eql(['200, 1 hashed', '200, 1 hashed']),
      ));
  }

  it('does not carry a match over to an encoder with another secret', async () => {
    const [first, second] = ['a', 'b'].map((secret) => new Pbkdf2PasswordEncoder({ secret, iterations: 1000 }));
    ada.password(await first.encode('pw'));
    const provider = new DaoAuthenticationProvider(users, { passwordEncoder: first });
    await using(
      app().withBean(AuthenticationProvider, () => provider),
      async (ask) => {
        expect(await ask()).to.match(/^200/);
        provider.passwordEncoder = second;
        expect(await ask()).to.match(/^401/);
      },
    );
  });

  it('is turned off by a cache time of 0', () =>
    using(app().withProperties({ 'security.http-basic.cache-time': 0 }), async (ask) =>
      expect([await ask(), await ask()]).to.eql(['200, 1 hashed', '200, 1 hashed']),
    ));

  it('forgets after the cache time', () =>
    using(app().withProperties({ 'security.http-basic.cache-time': '20ms' }), async (ask) => {
      await ask();
      await sleep(40);
      expect(await ask()).to.equal('200, 1 hashed');
    }));

  it('takes a cache time of up to an hour', async () => {
    await using(app().withProperties({ 'security.http-basic.cache-time': '1h' }), warm);
    const tooLong = app().withProperties({ 'security.http-basic.cache-time': '61m' });
    expect((await tooLong.start().catch((error) => error)).message).to.include('cache-time');
  });

  it('drops its oldest entry when it is full, and joins hash and password unambiguously', () => {
    const cache = new PasswordCache(60_000, 2);
    const digests = [
      ['ab', 'c'],
      ['a', 'bc'],
      ['a","b', 'c'],
    ].map(([hash, password]) => cache.digest(bcrypt, hash, password));
    for (const digest of digests) cache.add(digest);
    expect(digests.map((digest) => cache.has(digest))).to.eql([false, true, true]);
  });
});
