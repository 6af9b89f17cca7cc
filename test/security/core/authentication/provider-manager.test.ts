import { rejects } from 'node:assert/strict';
import { expect } from 'chai';
import {
  BadCredentialsException,
  InternalAuthenticationServiceException,
  LockedException,
  UsernameNotFoundException,
} from '../../../../starters/security/core/authentication/authentication-exceptions.js';
import { ProviderManager } from '../../../../starters/security/core/authentication/provider-manager.js';
import { UsernamePasswordAuthenticationToken as Token } from '../../../../starters/security/core/authentication/username-password-authentication-token.js';
import { HashingOverloadedError } from '../../../../starters/security/crypto/hashing-pool.js';

const provider = (authenticate) => ({ supports: (type) => type === Token, authenticate });
const accepts = provider(({ name, credentials }) => Token.authenticated({ name, password: 'hash' }, credentials, []));
const abstains = provider(() => undefined);
const throwing = (error) => provider(() => Promise.reject(error));
const wrong = throwing(new BadCredentialsException());
const login = (manager) => manager.authenticate(Object.assign(Token.unauthenticated('ada', 'pw'), { details: 'here' }));

describe('ProviderManager', () => {
  it('takes the first result, copies the details and erases the secrets', async () => {
    const unsupported = { supports: () => false, authenticate: () => expect.fail('was asked') };
    const result = await login(new ProviderManager([unsupported, abstains, wrong, accepts, throwing(new Error())]));
    expect(result).to.deep.include({ principal: { name: 'ada' }, credentials: undefined, details: 'here' });
  });

  it('keeps the credentials when told to', async () => {
    expect(await login(new ProviderManager(accepts, { eraseCredentials: false }))).to.include({ credentials: 'pw' });
  });

  it("throws the last refusal, and the parent's over its own", async () => {
    const unknown = throwing(new UsernameNotFoundException());
    await rejects(login(new ProviderManager([wrong, unknown, abstains])), UsernameNotFoundException);
    await rejects(login(new ProviderManager(unknown, { parent: new ProviderManager(wrong) })), BadCredentialsException);
  });

  it('stops at an account status, a broken store, an overload or a bug', async () => {
    const errors = [new LockedException(), new InternalAuthenticationServiceException(), new HashingOverloadedError()];
    for (const error of [...errors, new TypeError()]) {
      const manager = new ProviderManager([throwing(error), accepts], { parent: new ProviderManager(accepts) });
      await rejects(login(manager), (thrown) => thrown === error);
    }
  });

  for (const [title, own, inherited, outcome] of [
    ['it accepts', [accepts], wrong, 'success'],
    ['only the parent accepts', [wrong], accepts, 'success'],
    ['it has no provider', [], accepts, 'success'],
    ['both refuse', [wrong], wrong, 'BadCredentialsException'],
    ['it refuses and the parent abstains', [wrong], abstains, 'BadCredentialsException'],
    ['both abstain', [abstains], abstains, 'ProviderNotFoundException'],
    ['the account is locked', [throwing(new LockedException())], accepts, 'LockedException'],
  ]) {
    it(`publishes one event, with no password, when ${title}`, async () => {
      const events = [];
      const eventPublisher = {
        publishAuthenticationSuccess: ({ credentials }) => void events.push(['success', credentials]),
        publishAuthenticationFailure: ({ name }, { credentials }) => void events.push([name, credentials]),
      };
      const options = { eventPublisher, eraseCredentials: false };
      const manager = new ProviderManager(own, { ...options, parent: new ProviderManager(inherited, options) });
      expect(
        await login(manager).then(
          () => 'success',
          ({ name }) => name,
        ),
      ).to.equal(outcome);
      expect(events).to.eql([[outcome, undefined]]);
    });
  }

  it('says what is wrong with its providers', async () => {
    expect(() => new ProviderManager([])).to.throw('neither a provider nor a parent');
    expect(() => new ProviderManager([accepts, undefined])).to.throw('provider 2');
    await rejects(login(new ProviderManager(provider(() => true))), { code: 'NOT_AN_AUTHENTICATION' });
  });
});
