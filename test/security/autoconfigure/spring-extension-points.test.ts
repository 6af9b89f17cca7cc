import { expect } from 'chai';
import { token } from 'haricot';
import * as S from 'haricot/security';
import { Primary, Scope } from 'haricot';
import { Routes } from 'haricot/web';
import { PathPattern } from '../../../starters/security/web/matchers/path-pattern.js';
import { AndRequestMatcher, NegatedRequestMatcher } from '../../../starters/security/web/matchers/request-matchers.js';
import { echo, securedApp, user, usersOf, visit } from '../../support/secured-app.js';

const app = securedApp
  .withBean(Routes, () => echo)
  .withBean(S.UserDetailsService, () => usersOf(user('ada')), { annotations: [Primary] });
const withChain = (runner, configure) =>
  runner.withBean(S.SecurityFilterChain, (http) => configure(http).httpBasic().build(), { inject: [S.HttpSecurity] });
const logOf = async (runner) => {
  let text;
  await runner.run((_, log) => void (text = log.join('\n')));
  return text;
};
const outcome = (provider, password) =>
  provider.authenticate(new S.UsernamePasswordAuthenticationToken('ada', password)).then(
    ({ name }) => name,
    (error) => error.constructor.name,
  );

describe("an override of a provider's additionalAuthenticationChecks", () => {
  const { additionalAuthenticationChecks: inherited } = S.DaoAuthenticationProvider.prototype;
  const BAD = 'BadCredentialsException';
  for (const [title, hook, expected] of [
    ['cannot skip the password by forgetting super', () => {}, ['ada', BAD]],
    [
      'cannot skip it by forgetting await',
      function (...args) {
        inherited.apply(this, args);
      },
      ['ada', BAD],
    ],
    ['fails the login by returning false', async () => false, [BAD, BAD]],
    ['may check the password its own way', (_, request) => request.getCredentials() === 'other', [BAD, 'ada']],
  ]) {
    it(title, async () => {
      const provider = Object.assign(new S.DaoAuthenticationProvider(), { additionalAuthenticationChecks: hook });
      provider.setUserDetailsService(usersOf(user('ada')));
      expect([await outcome(provider, 'ada-pw'), await outcome(provider, 'other')]).to.deep.equal(expected);
    });
  }
});

describe("Spring's spellings", () => {
  it('obeys isEnabled()', async () => {
    const provider = new S.DaoAuthenticationProvider(usersOf({ ...user('ada'), isEnabled: () => false }));
    expect(await outcome(provider, 'ada-pw')).to.equal('DisabledException');
  });

  it('matches a leading /**/ at any depth', () => {
    const pattern = new PathPattern('/**/*.css');
    expect(['/a.css', '/x/y/a.css', '/a.css/x'].map((path) => !!pattern.match(path))).to.deep.equal([
      true,
      true,
      false,
    ]);
    expect(new PathPattern('/*/*.css').covers(pattern)).to.equal(false);
  });

  it('gives no spelling a weaker rule through a negation', () => {
    const open = new AndRequestMatcher('/**', new NegatedRequestMatcher('/admin'));
    const runner = withChain(app, (http) =>
      http.authorizeHttpRequests((rules) => rules.requestMatchers(open).permitAll().anyRequest().authenticated()),
    );
    return visit(runner, async ({ browser }) => {
      const responses = await Promise.all(['/x', '/admin', '/ADMIN', '/admin/'].map((path) => browser().get(path)));
      expect(responses.map(({ status }) => status)).to.deep.equal([200, 401, 401, 401]);
    });
  });
});

describe("a starter's provider", () => {
  it('leaves a chain its @Primary users', () => {
    class Starter extends S.AbstractHttpConfigurer {
      init(http) {
        http.authenticationProvider({ supports: () => true, authenticate() {} });
      }
    }
    const runner = app
      .withBean(S.UserDetailsService, () => usersOf(user('bob')), { name: 'others' })
      .withBean(S.AbstractHttpConfigurer, () => new Starter(), { annotations: [Scope('prototype')] });
    return visit(runner, async ({ browser }) =>
      expect((await browser().get('/', { basic: 'ada:ada-pw' })).status).to.equal(200),
    );
  });
});

describe('configuration with no effect', () => {
  it('warns of a manager bean unless it is injected', async () => {
    const runner = app.withBean(S.AuthenticationManager, () => ({ authenticate() {} }), { name: 'idle' });
    expect(await logOf(runner)).to.include('bean idle is not used');
    expect(
      await logOf(runner.withBean(token('User'), () => ({}), { inject: [S.AuthenticationManager] })),
    ).not.to.include('is not used');
  });

  it('warns of an undeclared contract, but not of any check()', async () => {
    expect(await logOf(app.withBean(token('Leaks'), () => ({ check: () => ({ compromised: true }) })))).to.include(
      'looks like a CompromisedPasswordChecker',
    );
    expect(await logOf(app.withBean(token('Health'), () => ({ check: () => 'up' })))).not.to.include('looks like');
  });

  it('warns of security.user.* only beside other users', async () => {
    const properties = { 'security.user.name': 'root' };
    expect(await logOf(app.withProperties(properties))).to.include('security.user.name has no effect');
    expect(await logOf(securedApp.withProperties(properties))).not.to.include('no effect');
  });
});
