import { expect } from 'chai';
import { visit } from '../support/secured-app.js';
import { call, passkeyApp } from './passkey-app.js';

describe('passkey challenges', () => {
  const limitedTo = (limit) => passkeyApp((http) => http.webAuthn((passkeys) => passkeys.challengesPerAddress(limit)));

  it('are limited for an address, however many sessions it opens', () =>
    visit(limitedTo(2), async ({ browser }) => {
      const ask = () => call(browser(), 'POST', '/webauthn/authenticate/options');
      expect([(await ask()).status, (await ask()).status]).to.eql([200, 200]);
      const { status, headers } = await ask();
      expect(status).to.equal(429);
      expect(Number(headers['retry-after'])).to.be.within(1, 300);
    }));

  it('need a limit above zero', () =>
    visit(limitedTo(0), () => expect.fail('started')).then(
      () => expect.fail('started'),
      (error) => expect(error.message).to.contain('a Throttle needs'),
    ));
});
