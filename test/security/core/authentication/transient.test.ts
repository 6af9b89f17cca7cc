import { expect } from 'chai';
import { Authentication, JwtAuthenticationToken, UsernamePasswordAuthenticationToken } from 'haricot/security';

describe('Authentication.transient', () => {
  it('is true for a JWT login only, and is not among the stored fields', () => {
    const jwt = new JwtAuthenticationToken({ headers: {}, claims: { sub: 'ada' }, tokenValue: 'x' }, []);
    const password = UsernamePasswordAuthenticationToken.authenticated('ada', null, []);
    expect([jwt.transient, jwt.withoutCredentials().transient, password.transient]).to.deep.equal([true, true, false]);
    expect(jwt.toJSON()).not.to.have.property('transient');
  });

  it('can be overridden by a getter or a field, which copies keep', () => {
    class ByGetter extends Authentication {
      get transient() {
        return true;
      }
    }
    class ByField extends Authentication {
      transient = true;
    }
    for (const token of [new ByGetter(), new ByField()]) expect(token.withoutCredentials().transient).to.equal(true);
  });
});
