import assert from 'node:assert/strict';
import { Authentication, ProviderManager, UsernamePasswordAuthenticationToken } from 'haricot/security';

describe('tokens and providers ported from Java', () => {
  const request = () => new UsernamePasswordAuthenticationToken('ada', 'secret');
  const returning = (result: Authentication) => ({ supports: () => true, authenticate: () => result });
  const ada = new UsernamePasswordAuthenticationToken('ada', undefined, []);

  async function warningsOf(action: () => Promise<unknown>) {
    const messages: string[] = [];
    const listener = (warning: Error) => messages.push(warning.message);
    process.on('warning', listener);
    try {
      await action();
      await new Promise(setImmediate);
    } finally {
      process.off('warning', listener);
    }
    return messages;
  }

  it('keeps the authorities of super(authorities)', () => {
    class KeyToken extends Authentication {}
    assert.deepEqual(new KeyToken(['ROLE_API']).authorities, ['ROLE_API']);
    assert.equal(new KeyToken(['ROLE_API']).authenticated, false);
    assert.deepEqual(new KeyToken(null).authorities, []);
  });

  it('takes a manager as the second argument for the parent', async () => {
    const parent = new ProviderManager(returning(ada));
    const child = new ProviderManager({ supports: () => false, authenticate: () => undefined }, parent);
    assert.equal((await child.authenticate(request())).name, 'ada');
  });

  it('warns once of a getter that disagrees with its property, and not of one that agrees', async () => {
    class NarrowToken extends Authentication {
      override getAuthorities() {
        return [];
      }
      override getName() {
        return 'ada';
      }
    }
    const result = new NarrowToken({ principal: 'ada', authorities: ['ROLE_ADMIN'], authenticated: true });
    const login = () => new ProviderManager(returning(result)).authenticate(request());
    const messages = await warningsOf(() => login().then(login));
    assert.equal(messages.length, 1);
    assert.match(messages[0]!, /NarrowToken\.getAuthorities\(\) is never called/);
  });

  it('warns of a supports() that tests the class with instanceof', async () => {
    const skipped = {
      supports: (type: unknown) => type instanceof UsernamePasswordAuthenticationToken,
      authenticate: () => undefined,
    };
    const messages = await warningsOf(() => new ProviderManager([skipped, returning(ada)]).authenticate(request()));
    assert.match(messages.join(), /instanceof is false/);
  });
});
