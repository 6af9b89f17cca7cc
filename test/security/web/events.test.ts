import { inspect } from 'node:util';
import { expect } from 'chai';
import { Component, EventListener } from 'haricot';
import {
  AbstractAuthenticationEvent,
  AuditAutoConfiguration,
  AuditEventRepository,
  AuthenticationServiceException,
  AuthorizationDeniedEvent,
  InMemoryAuditEventRepository,
  InteractiveAuthenticationSuccessEvent,
  LockedException,
  User,
} from 'haricot/security';
import { appWith, usersOf, visit } from '../../support/secured-app.js';

@Component()
class Ear {
  heard = [];

  @EventListener(AbstractAuthenticationEvent)
  onLogin(event) {
    this.heard.push(event);
  }

  @EventListener(AuthorizationDeniedEvent)
  onDenial(event) {
    this.heard.push(event);
  }

  take() {
    return this.heard.splice(0).map((event) => event.constructor.name);
  }
}

const FLAGS = {
  accountLocked: 'Locked',
  disabled: 'Disabled',
  accountExpired: 'Expired',
  credentialsExpired: 'CredentialsExpired',
};
const flagged = usersOf(
  ...Object.keys(FLAGS).map((flag) => User.withUsername(flag).password('{noop}pw').roles('USER')[flag](true).build()),
);
const app = (more = (http) => http) =>
  appWith([
    (http) => more(http.authorizeHttpRequests((rules) => rules.anyRequest().hasRole('ADMIN')).formLogin()),
  ]).withConfiguration(Ear);

describe('events over HTTP', () => {
  it('tells of a login, a denial, a remembered login and a logout, without the password', () =>
    visit(
      app((http) => http.rememberMe((r) => r.key('k').alwaysRemember(true))),
      async ({ browser, context }) => {
        const [bob, back, ear] = [browser(), browser(), context.getBean(Ear)];
        await bob.login('bob', 'bob-pw');
        await bob.get('/');
        back.cookies.set('remember-me', bob.cookies.get('remember-me'));
        await back.get('/');
        await bob.logout();
        expect(inspect(ear.heard, { depth: null })).not.to.include('bob-pw');
        const visitOf = [
          'AuthenticationSuccessEvent',
          'InteractiveAuthenticationSuccessEvent',
          'AuthorizationDeniedEvent',
        ];
        expect(ear.take()).to.eql([...visitOf, ...visitOf, 'LogoutSuccessEvent']);
      },
    ));

  for (const [error, answer] of [
    [new LockedException(), { status: 302, location: '/login?error' }],
    [new Error('The audit log is full'), { status: 500 }],
  ] as const) {
    it(`takes back a login whose listener throws ${error.name}`, () => {
      @Component()
      class Objector {
        @EventListener(InteractiveAuthenticationSuccessEvent)
        onLogin() {
          throw error;
        }
      }
      const remembering = appWith([(http) => http.formLogin().rememberMe((r) => r.key('k').alwaysRemember(true))]);
      return visit(remembering.withConfiguration(Objector), async ({ browser }) => {
        const ada = browser();
        expect(await ada.login('ada', 'ada-pw')).to.include(answer);
        expect((await ada.get('/')).body).to.equal('GET / nobody');
        expect(ada.cookies.has('remember-me')).to.equal(false);
      });
    });
  }

  const down = { supports: () => true, authenticate: () => Promise.reject(new AuthenticationServiceException()) };
  const alone = (provider) => (http) => (
    http.authenticationManagerBuilder.parentAuthenticationManager(undefined),
    http.authenticationProvider(provider)
  );
  const FAILURES = [
    ['BadCredentials', 'ada', undefined],
    ['BadCredentials', 'unknown', undefined],
    ['ServiceException', 'ada', alone(down)],
    ['ProviderNotFound', 'ada', alone({ ...down, supports: () => false })],
    ...Object.entries(FLAGS).map(([flag, kind]) => [kind, flag, (http) => http.userDetailsService(flagged)]),
  ];
  for (const [kind, name, more] of FAILURES) {
    it(`tells once of the failure ${kind} of ${name}`, () =>
      visit(app(more), async ({ browser, context }) => {
        await browser().login(name, 'pw');
        expect(context.getBean(Ear).take()).to.eql([`AuthenticationFailure${kind}Event`]);
      }));
  }
});

describe('auditing', () => {
  it('is off without a repository', () =>
    visit(app(), async ({ context }) =>
      expect(await context.getBeanProvider(AuditAutoConfiguration).getIfAvailable()).to.equal(undefined),
    ));

  it('records named fields only', () => {
    const trail = new InMemoryAuditEventRepository();
    const details = (req) => ({ remoteAddress: req.ip, cookie: req.headers.cookie });
    const audited = app((http) => http.formLogin((form) => form.authenticationDetailsSource(details)));
    return visit(
      audited.withBean(AuditEventRepository, () => trail),
      async ({ browser }) => {
        const bob = browser();
        await bob.login('x'.repeat(999), 'wrong');
        await bob.login('bob', 'bob-pw');
        await bob.get('/admin?secret=1');
        await bob.logout();
        const remoteAddress = '127.0.0.1';
        const { rule } = trail.find({ type: 'AUTHORIZATION_FAILURE' })[0].data;
        expect(rule).to.include('ADMIN');
        expect(trail.find().map(({ principal, type, data }) => [principal, type, data])).to.eql([
          ['x'.repeat(256), 'AUTHENTICATION_FAILURE', { type: 'BadCredentialsException', remoteAddress }],
          ['bob', 'AUTHENTICATION_SUCCESS', { remoteAddress }],
          ['bob', 'AUTHORIZATION_FAILURE', { target: 'GET /admin', rule, remoteAddress }],
          ['bob', 'LOGOUT_SUCCESS', { remoteAddress }],
        ]);
      },
    );
  });

  it('keeps the latest events in memory, and finds them', () => {
    const trail = new InMemoryAuditEventRepository(3);
    for (const n of [1, 2, 3, 4]) trail.add({ timestamp: new Date(n), principal: `${n}`, type: 'T', data: {} });
    const names = (query) =>
      trail
        .find(query)
        .map(({ principal }) => principal)
        .join('');
    expect([names({}), names({ after: new Date(2) }), names({ principal: '3' })]).to.eql(['234', '34', '3']);
    expect(() => new InMemoryAuditEventRepository(0)).to.throw('not a number');
  });
});
