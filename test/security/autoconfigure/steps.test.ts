import { expect } from 'chai';
import { Bean, defineBean, Primary } from 'haricot';
import { inspect } from 'haricot/explain';
import {
  AbstractHttpConfigurer,
  AuthenticationProvider,
  AuthorizationFilter,
  EnableWebSecurity,
  FilterChainProxy,
  HttpSecurity,
  InMemoryUserDetailsManager,
  SecurityFilterChain,
  SecurityStarter,
  UserDetailsService,
  WebSecurityConfigurerAdapter,
} from 'haricot/security';
import { expectInOrder, lineOf, outline, stepsOf, within } from '../../support/steps.js';

const users = (name, options = {}) =>
  defineBean(UserDetailsService, () => new InMemoryUserDetailsManager(), { name, ...options });
const provider = (name) =>
  defineBean(AuthenticationProvider, () => ({ supports: () => true, authenticate() {} }), { name });
const chain = (name, order, configure) =>
  defineBean(SecurityFilterChain, (http) => configure(http).build(), { name, order, inject: [HttpSecurity] });
const texts = (steps) => steps.map(({ text }) => text);

describe('the steps of security', function () {
  this.timeout(60_000);

  it('lead from the conditions over the global manager and the chain to the FilterChainProxy', async () => {
    const steps = await stepsOf(SecurityStarter);
    expectInOrder(steps, [
      'Keep SecurityAutoConfiguration.defaultSecurityFilterChain, because there is no bean of type SecurityFilterChain',
      'Keep UserDetailsServiceAutoConfiguration',
      'Create a new HttpSecurity for SecurityAutoConfiguration.defaultSecurityFilterChain',
      'Build the global AuthenticationManager,',
      'Init EnableGlobalAuthenticationAutowiredConfigurer.',
      'Init InitializeAuthenticationProviderBeanManagerConfigurer.',
      'Init InitializeUserDetailsBeanManagerConfigurer.',
      'Configure the inner configurer of InitializeAuthenticationProviderBeanManagerConfigurer.',
      'There is no AuthenticationProvider bean',
      'Configure the inner configurer of InitializeUserDetailsBeanManagerConfigurer.',
      'Create UserDetailsServiceAutoConfiguration.inMemoryUserDetailsManager',
      'Add the provider DaoAuthenticationProvider to the global AuthenticationManagerBuilder.',
      'The result is a ProviderManager that asks DaoAuthenticationProvider.',
      'Apply CsrfConfigurer',
      'SecurityAutoConfiguration.defaultSecurityFilterChain gets HttpSecurity #1.',
      'Apply FormLoginConfigurer to HttpSecurity #1.',
      'Build HttpSecurity #1',
      'Init FormLoginConfigurer.',
      "Build the chain's AuthenticationManagerBuilder",
      'Configure CsrfConfigurer.',
      'Configure FormLoginConfigurer.',
      'HttpSecurity #1 has built the chain for any request',
      'The result is the FilterChainProxy',
    ]);
    expect(texts(within(steps, 'Configure CsrfConfigurer'))).to.deep.equal(['Add the filter CsrfFilter.']);
    expect(JSON.stringify(steps)).not.to.match(/[0-9a-f]{8}-[0-9a-f]{4}-/);
  });

  it('give two chains two instances of HttpSecurity, with their own filters, and one global manager', async () => {
    const api = chain('api', 1, (http) =>
      http
        .securityMatcher('/api/**')
        .csrf((csrf) => csrf.disable())
        .httpBasic(),
    );
    await using inspection = await inspect([SecurityStarter, chain('pages', 2, (http) => http.formLogin()), api], {
      args: [],
    });
    const { steps } = inspection.explanation;
    const [first, second] = ['Create api', 'Create pages'].map((start) => texts(within(steps, start)));
    // The chains are created as they were declared, and sorted by their orders afterwards.
    expect(first).to.include.members(['api gets HttpSecurity #2.', 'Remove CsrfConfigurer from HttpSecurity #2.']);
    expect(second).to.include.members(['pages gets HttpSecurity #1.', 'Apply FormLoginConfigurer to HttpSecurity #1.']);
    expect(texts(steps).filter((text) => text.startsWith('Build the global AuthenticationManager,'))).to.have.length(1);

    const { chains } = inspection.context.getBean(FilterChainProxy);
    [first, second].forEach((own, index) => {
      const added = own.flatMap((text) => /^Add the filter (\w+)/.exec(text)?.[1] ?? []);
      expect(added).to.have.members(chains[index].filters.map((filter) => filter.constructor.name));
    });
    expectInOrder(steps, [
      'The result is the FilterChainProxy, which gives a request to the first chain that matches: api for /api/**, then pages for any request.',
    ]);
  });

  const DECISIONS = {
    'Use the only UserDetailsService bean, a.': [users('a')],
    'Use the @Primary UserDetailsService bean, b.': [users('a'), users('b', { annotations: [Primary()] })],
    'No single UserDetailsService bean is @Primary (a, b), so it uses none.': [users('a'), users('b')],
    'The builder is configured already, so no UserDetailsService bean is used (a).': [users('a'), provider('p')],
    'Use the only AuthenticationProvider bean, p.': [provider('p')],
    'There are several AuthenticationProvider beans (p, q), so it uses none.': [provider('p'), provider('q')],
    'It has no provider and no parent, so it builds no manager.': [provider('p'), provider('q')],
  };
  for (const [decision, beans] of Object.entries(DECISIONS)) {
    it(`say of the global manager: ${decision}`, async () => {
      const steps = await stepsOf([SecurityStarter, ...beans]);
      expect(texts(within(steps, 'Build the global AuthenticationManager,'))).to.include(decision);
    });
  }

  it("include an adapter's local manager and its HttpSecurity", async () => {
    @EnableWebSecurity()
    class App extends WebSecurityConfigurerAdapter {
      override configureAuthentication(auth) {
        auth.inMemoryAuthentication().withUser('ada').password('{noop}secret').roles('USER');
      }
    }
    expectInOrder(await stepsOf(App), [
      'Create a new HttpSecurity',
      "Apply InMemoryUserDetailsManagerConfigurer to the adapter's AuthenticationManagerBuilder.",
      "Add the provider DaoAuthenticationProvider to the adapter's AuthenticationManagerBuilder.",
      'HttpSecurity #1 has built the chain',
    ]);
  });

  it("end within the app's configurer that threw", async () => {
    class Captcha extends AbstractHttpConfigurer {
      override configure(http) {
        http.addFilterBefore(function captcha(_req, _res, _next) {}, AuthorizationFilter);
        throw new Error('no site');
      }
    }
    @EnableWebSecurity()
    class App {
      @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
      chain(http) {
        return http.with(new Captcha()).build();
      }
    }
    const steps = await stepsOf(App);
    const last = within(steps, 'Configure Captcha');
    expect(texts(last), outline(steps).join('\n')).to.deep.equal([
      'Add the filter captcha.',
      'Creating App.chain fails: Error: no site',
    ]);
    expect(last.at(-1)).to.equal(steps.at(-1));
    expect(lineOf(last[0])).to.include('addFilterBefore');
    expect(lineOf(last[1])).to.equal("throw new Error('no site');");
  });
});
