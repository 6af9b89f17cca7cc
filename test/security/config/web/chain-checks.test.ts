import { expect } from 'chai';
import { WebSecurityCustomizer } from 'haricot/security';
import { appWith, visit } from '../../../support/secured-app.js';

describe('the checks of chains at start-up', () => {
  const formWarnings = (matcher) =>
    visit(appWith([(http) => http.securityMatcher(matcher).formLogin()]), ({ log }) =>
      JSON.stringify(log).includes('its form login is never used'),
    );

  it('warn of a login form outside its chain, unless only a real request can tell', async () => {
    expect(await formWarnings('/admin/**')).to.equal(true);
    expect(await formWarnings((req) => req.hostname === 'staff.example')).to.equal(false);
  });

  it('refuse a chain that two others hide between them, but not one that keeps a path', async () => {
    const appOf = (...lists) => appWith(lists.map((paths) => (http) => http.securityMatcher(...paths)));
    const error = await appOf(['/a/**'], ['/b/**'], ['/a/x', '/b/x'])
      .run(() => {})
      .catch((error) => error);
    expect(String(error?.details)).to.match(/chain1.*chain2.*chain3/);
    await appOf(['/a/**'], ['/a/x', '/b/x']).run(() => {});
  });

  it('refuse a chain that ignoring() hides, and name that as the thing to narrow', async () => {
    const error = await appWith([(http) => http.securityMatcher('/api/admin/**')])
      .withBean(WebSecurityCustomizer, () => (web) => web.ignoring().requestMatchers('/api/**'))
      .run(() => {})
      .catch((error) => error);
    expect(error.code).to.equal('UNREACHABLE_CHAIN');
    expect(error.action).to.contain('ignoring()').and.not.contain('@Order');
  });
});
