import { once } from 'node:events';
import { connect } from 'node:net';
import { mock } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import {
  Argon2PasswordEncoder,
  AuthenticationProvider,
  BadCredentialsException,
  BCryptPasswordEncoder,
  DaoAuthenticationProvider,
  Pbkdf2PasswordEncoder,
  ProviderManager,
  SCryptPasswordEncoder,
  SecurityContext,
  SecurityContextHolder,
  User,
  UsernamePasswordAuthenticationToken,
} from 'haricot/security';
import { ErrorHandler, WebServer } from 'haricot/web';
import { AbandonableLogin } from '../../../starters/security/core/authentication/abandonable-login.js';
import { CAPACITY, inPool } from '../../../starters/security/crypto/hashing-pool.js';
import { HashingQueue } from '../../../starters/security/crypto/hashing-queue.js';
import { appWith, visit } from '../../support/secured-app.js';

const bcrypt = new BCryptPasswordEncoder(4);
const outcomeOf = (promise) => promise.catch((error) => error.name);
/** Whatever is hashed in the same turn as this has to wait. */
const occupyWorkers = () =>
  Array.from({ length: CAPACITY / 128 }, () => inPool('digest', 'sha256', Buffer.alloc(1), 1000));
const afterLeaving = (action) =>
  outcomeOf(
    SecurityContextHolder.run(new SecurityContext(), () => new AbandonableLogin({ destroyed: true }).run(action)),
  );

describe('a login whose client has left', () => {
  for (const encoder of [
    bcrypt,
    new Argon2PasswordEncoder(),
    new SCryptPasswordEncoder(),
    new Pbkdf2PasswordEncoder(),
  ]) {
    it(`has its queued check dropped, but no encoding, with ${encoder.constructor.name}`, async () => {
      const hash = await afterLeaving(() => (occupyWorkers(), encoder.encode('pw')));
      expect(encoder.canRead(hash)).to.equal(true);
      occupyWorkers();
      expect(await afterLeaving(() => encoder.matches('pw', hash))).to.equal('ClientDisconnectedError');
    });
  }

  it('fails as usual once a provider has refused the password', async () => {
    const hash = await bcrypt.encode('pw');
    const refuse = () => Promise.reject(new BadCredentialsException());
    const providers = [refuse, () => (occupyWorkers(), bcrypt.matches('wrong', hash).then(refuse))];
    const manager = new ProviderManager(providers.map((authenticate) => ({ supports: () => true, authenticate })));
    const token = UsernamePasswordAuthenticationToken.unauthenticated('ada', 'wrong');
    expect(await afterLeaving(() => manager.authenticate(token))).to.equal('BadCredentialsException');
  });

  it('fails as usual once a provider has returned nothing for the password', async () => {
    const hash = await bcrypt.encode('pw');
    const refuse = () => Promise.reject(new BadCredentialsException());
    const providers = [() => undefined, () => (occupyWorkers(), bcrypt.matches('wrong', hash).then(refuse))];
    const manager = new ProviderManager(providers.map((authenticate) => ({ supports: () => true, authenticate })));
    const token = UsernamePasswordAuthenticationToken.unauthenticated('ada', 'wrong');
    expect(await afterLeaving(() => manager.authenticate(token))).to.equal('BadCredentialsException');
  });

  it('fails as usual, for any name, where a subclass tests the password itself', async () => {
    class OwnCheck extends DaoAuthenticationProvider {
      additionalAuthenticationChecks(user, token) {
        if (token.credentials !== 'pw') throw new BadCredentialsException();
      }
    }
    const ada = User.withUsername('ada').password('unused').roles('USER').build();
    const users = { loadUserByUsername: (name) => (name === 'ada' ? ada : undefined) };
    const passwordEncoder = {
      encode: (raw) => bcrypt.encode(raw),
      matches: (raw, hash) => (occupyWorkers(), bcrypt.matches(raw, hash)),
    };
    const provider = new OwnCheck(users, { passwordEncoder });
    for (const name of ['ada', 'nobody']) {
      const token = UsernamePasswordAuthenticationToken.unauthenticated(name, 'wrong');
      expect(await afterLeaving(() => provider.authenticate(token)), name).to.equal('BadCredentialsException');
    }
  });

  it('gives up its place in a full queue', async () => {
    const queue = new HashingQueue(1, 2);
    const hashes = [undefined, { abandoned: true }, undefined, undefined].map((requester) =>
      outcomeOf(queue.run(async () => 'hashed', requester)),
    );
    expect(await Promise.all(hashes)).to.eql(['hashed', 'ClientDisconnectedError', 'hashed', 'HashingOverloadedError']);
  });

  it('ends with 499, and reaches neither the error handlers nor the log', async () => {
    const hash = await bcrypt.encode('pw');
    let client, res;
    const authenticate = async () => {
      client.destroy();
      await once(res, 'close');
      occupyWorkers();
      await bcrypt.matches('pw', hash);
    };
    const onError = mock.fn((error, req, res, next) => next(error));
    const runner = appWith([
      (http) =>
        http.httpBasic((basic) => basic.authenticationDetailsSource((req) => void (res = req.res))).loginThrottling(),
    ])
      .withBean(AuthenticationProvider, () => ({ supports: () => true, authenticate }))
      .withBean(ErrorHandler, () => onError);
    await visit(runner, async ({ context, log }) => {
      const web = context.getBean(WebServer);
      client = connect(web.port, '127.0.0.1');
      client.write(`GET / HTTP/1.1\r\nHost: x\r\nAuthorization: Basic ${btoa('ada:pw')}\r\n\r\n`);
      const lines = log.length;
      while (!res?.writableEnded) await sleep(10);
      expect([res.statusCode, onError.mock.callCount(), log.slice(lines)]).to.eql([499, 0, []]);
    });
  });
});
