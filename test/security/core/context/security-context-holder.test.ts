import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { AnonymousAuthenticationToken } from '../../../../starters/security/core/authentication/trust.js';
import {
  SecurityContext,
  SecurityContextHolder,
} from '../../../../starters/security/core/context/security-context-holder.js';
import { BCryptPasswordEncoder } from '../../../../starters/security/crypto/bcrypt-password-encoder.js';

describe('SecurityContextHolder', () => {
  it('forgets what is written outside a run', () => {
    SecurityContextHolder.context.authentication = new AnonymousAuthenticationToken();
    expect(SecurityContextHolder.getContext().authentication).to.equal(undefined);
  });

  it('keeps interleaved runs apart, across timers and the hashing pool', async () => {
    const names = ['a', 'b', 'c', 'd', 'e', 'f'];
    const seen = names.map((name, index) =>
      SecurityContextHolder.run(new SecurityContext(new AnonymousAuthenticationToken(name)), async () => {
        await sleep(names.length - index);
        await new BCryptPasswordEncoder(4).encode(name);
        return SecurityContextHolder.context.authentication.name;
      }),
    );
    expect(await Promise.all(seen)).to.eql(names);
  });
});
