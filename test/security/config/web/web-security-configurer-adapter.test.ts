import { expect } from 'chai';
import { Autowired, Bean, Configuration, Order } from 'haricot';
import {
  AuthenticationManager,
  AuthenticationManagerBuilder,
  EnableWebSecurity,
  FilterChainProxy,
  HttpSecurity,
  SecurityFilterChain,
  UserDetailsService,
  UsernamePasswordAuthenticationToken,
  WebSecurityConfigurerAdapter,
} from 'haricot/security';
import { HTML } from '../../../support/browser.js';
import { appWith, securedApp, user, usersOf, visit } from '../../../support/secured-app.js';

const login = (name) => UsernamePasswordAuthenticationToken.unauthenticated(name, `${name}-pw`);
const failureOf = (runner) => runner.run(() => expect.fail('It started.')).catch((error) => error.message);

describe('WebSecurityConfigurerAdapter', () => {
  @Configuration()
  class Plain extends WebSecurityConfigurerAdapter {}

  @Configuration()
  class Local extends WebSecurityConfigurerAdapter {
    configureAuthentication(auth) {
      auth.userDetailsService(usersOf(user('cy')));
    }
  }

  it('has form login, Basic and the global users by default, in place of the default chain', () =>
    visit(appWith().withConfiguration(Plain), async ({ browser, context }) => {
      expect(context.containsBean('defaultSecurityFilterChain')).to.equal(false);
      expect((await browser().get('/x', { basic: 'ada:ada-pw' })).body).to.equal('GET /x ada');
      const bob = browser();
      expect((await bob.get('/x', HTML)).location).to.equal('/login');
      expect((await bob.login('bob', 'bob-pw')).location).to.equal('/x');
    }));

  it('asks only the local manager once configureAuthentication is overridden', () =>
    visit(appWith().withConfiguration(Local), async ({ browser }) => {
      expect((await browser().get('/x', { basic: 'cy:cy-pw' })).body).to.equal('GET /x cy');
      expect((await browser().get('/x', { basic: 'ada:ada-pw' })).status).to.equal(401);
    }));

  it('generates a user only where the global manager is used', async () => {
    const generates = (adapter) =>
      securedApp.withConfiguration(adapter).run((_, log) => log.join().includes('generated security password'));
    expect([await generates(Plain), await generates(Local)]).to.deep.equal([true, false]);
  });

  it('takes the users of an @Autowired method, and its own rules and ignored paths', () => {
    @EnableWebSecurity()
    class Tutorial extends WebSecurityConfigurerAdapter {
      @Autowired({ inject: [AuthenticationManagerBuilder] })
      configureGlobal(auth) {
        auth.userDetailsService(usersOf(user('cy')));
      }
      configureHttp(http) {
        http.authorizeHttpRequests((rules) => rules.requestMatchers('/cy').authenticated()).httpBasic();
      }
      configureWeb(web) {
        web.ignoring().requestMatchers('/css/**');
      }
    }
    return visit(appWith().withConfiguration(Tutorial), async ({ browser }) => {
      expect((await browser().get('/cy', { basic: 'cy:cy-pw' })).status).to.equal(200);
      expect((await browser().get('/x', { basic: 'cy:cy-pw' })).status).to.equal(403);
      expect((await browser().get('/css/a.css')).status).to.equal(200);
    });
  });

  it('exposes its manager and its users as beans', () => {
    @Configuration()
    class Exposing extends WebSecurityConfigurerAdapter {
      configureAuthentication(auth) {
        auth.userDetailsService(usersOf(user('cy')));
      }
      configureHttp(http) {
        http
          .userDetailsService(usersOf(user('di')))
          .httpBasic()
          .authorizeHttpRequests((rules) => rules.anyRequest().authenticated());
      }
      @Bean(AuthenticationManager)
      authenticationManagerBean() {
        return super.authenticationManagerBean();
      }
      @Bean(UserDetailsService)
      userDetailsServiceBean() {
        return super.userDetailsServiceBean();
      }
    }
    return securedApp.withConfiguration(Exposing).run(async (context, log) => {
      const manager = context.getBean(AuthenticationManager);
      expect((await manager.authenticate(login('cy'))).name).to.equal('cy');
      expect((await manager.authenticate(login('di'))).name).to.equal('di');
      const local = context.getBean(Exposing).authenticationManager();
      expect((await local.authenticate(login('di')).catch((error) => error)).name).to.equal('BadCredentialsException');
      expect((await context.getBean(UserDetailsService).loadUserByUsername('cy')).username).to.equal('cy');
      expect(log.join()).not.to.include('WARN');
    });
  });

  for (const [type, method] of [
    [AuthenticationManager, 'authenticationManagerBean'],
    [UserDetailsService, 'userDetailsServiceBean'],
  ]) {
    it(`refuses logins, and does not recurse, when ${method} has nothing behind it`, () => {
      @Configuration()
      class Empty extends WebSecurityConfigurerAdapter {
        @Bean(type)
        exposed() {
          return this[method]();
        }
      }
      return visit(securedApp.withConfiguration(Empty), async ({ browser, log }) => {
        expect((await browser().get('/', { basic: 'a:b' })).status).to.equal(401);
        expect(log.join()).not.to.include('call stack');
      });
    });
  }

  it('is sorted among chain beans, at 100 unless it has an @Order', () => {
    const adapter = (path, ...order) => {
      @Configuration({ name: path })
      class Adapter extends WebSecurityConfigurerAdapter {
        configureHttp(http) {
          http.securityMatcher(path);
        }
      }
      if (order.length > 0) Order(order[0])(Adapter);
      return Adapter;
    };
    const chain = (runner, path, ...annotations) =>
      runner.withBean(SecurityFilterChain, (http) => http.securityMatcher(path).build(), {
        name: path,
        inject: [HttpSecurity],
        annotations,
      });
    const app = securedApp.withConfiguration(adapter('/d', 200)).withConfiguration(adapter('/b'));
    return chain(chain(chain(app, '/e'), '/c', Order(101)), '/a', Order(99)).run((context) => {
      const paths = context.getBean(FilterChainProxy).chains.map(({ description }) => description);
      expect(paths).to.deep.equal(['/a', '/b', '/c', '/d', '/e']);
    });
  });

  it('refuses two adapters of one order', async () => {
    const message = await failureOf(securedApp.withConfiguration(Plain).withConfiguration(Local));
    expect(message).to.include('Plain and Local both have the order 100');
  });

  it('refuses a method that is still named configure', async () => {
    @Configuration()
    class Unported extends WebSecurityConfigurerAdapter {
      configure() {}
    }
    expect(await failureOf(securedApp.withConfiguration(Unported))).to.include('Name it configureHttp(http)');
  });
});
