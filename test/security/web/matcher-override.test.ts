import assert from 'node:assert/strict';
import { once } from 'node:events';
import { NegatedRequestMatcher, OrRequestMatcher, requestMatcher } from 'haricot/security';

describe('a matcher ported from Java', () => {
  it('draws a warning if it overrides matches() alone', async () => {
    class InternalOnly extends OrRequestMatcher {
      override matches() {
        return false;
      }
    }
    const firstWarning = once(process, 'warning');
    requestMatcher(new NegatedRequestMatcher('/a'), new InternalOnly('/b'));
    const [warning] = (await firstWarning) as [Error];
    assert.match(warning.message, /^InternalOnly has no match\(\)/);
  });
});
