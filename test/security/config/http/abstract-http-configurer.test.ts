import { expect } from 'chai';
import { PortMapper, SecurityFilterChain } from 'haricot/security';
import { appWith, visit } from '../../../support/secured-app.js';

/** Each part of the DSL, a filter that it makes, and the options that it needs for that. */
const PARTS: [string, string, ((configurer) => unknown)?][] = [
  ['anonymous', 'AnonymousAuthenticationFilter'],
  ['authorizeHttpRequests', 'AuthorizationFilter', (rules) => rules.anyRequest().denyAll()],
  ['cors', 'CorsFilter', (cors) => cors.configurationSource(() => undefined)],
  ['csrf', 'CsrfFilter'],
  ['exceptionHandling', 'ExceptionTranslationFilter'],
  ['formLogin', 'UsernamePasswordAuthenticationFilter'],
  ['headers', 'HeaderWriterFilter'],
  ['httpBasic', 'BasicAuthenticationFilter'],
  ['logout', 'LogoutFilter'],
  ['redirectToHttps', 'HttpsRedirectFilter'],
  ['securityContext', 'SecurityContextHolderFilter'],
  ['sessionManagement', 'SessionManagementFilter', (sessions) => sessions.maximumSessions(1)],
];

describe('a configurer', () => {
  for (const [part, filter, prepare] of PARTS) {
    const appOf = (customize) => appWith([(http) => http.formLogin().httpBasic()[part](prepare)[part](customize)]);
    const namesIn = (context) => context.getBean(SecurityFilterChain).filters.map((each) => each.constructor.name);

    it(`${part}: disable() takes its filter out, and the rest still works`, () =>
      visit(
        appOf((configurer) => configurer.disable()),
        async ({ context, browser }) => {
          expect(namesIn(context)).not.to.include(filter);
          expect((await browser().get('/x')).status).to.equal(200);
        },
      ));

    it(`${part}: withObjectPostProcessor() can replace its filter`, () => {
      class Replacement {
        doFilter = (_req, res) => res.send('replaced');
      }
      const postProcess = (made) => (made.constructor.name === filter ? new Replacement() : made);
      return visit(
        appOf((configurer) => configurer.withObjectPostProcessor({ postProcess })),
        async ({ context, browser }) => {
          expect(namesIn(context)).not.to.include(filter);
          expect((await browser().get('/x')).body).to.equal('replaced');
        },
      );
    });
  }

  const locationWith = (customize) =>
    visit(appWith([(http) => http.redirectToHttps().portMapper(customize)]), async ({ browser }) => {
      return (await browser().get('/', { headers: { host: 'shop:8080' } })).location;
    });

  it('portMapper: can be disabled and post-processed', async () => {
    expect(await locationWith((ports) => ports.http(8080).mapsTo(1).disable())).to.equal('https://shop:8443/');
    const replace = () =>
      new (class extends PortMapper {
        lookupHttpsPort = () => 2;
      })();
    expect(await locationWith((ports) => ports.withObjectPostProcessor(PortMapper, replace))).to.equal(
      'https://shop:2/',
    );
  });

  it('requestCache: its default cache is post-processed', () => {
    const seen = [];
    const postProcess = (made) => (seen.push(made.constructor.name), made);
    return appWith([(http) => http.requestCache((cache) => cache.withObjectPostProcessor({ postProcess }))]).run(() => {
      expect(seen).to.deep.equal(['HttpSessionRequestCache']);
    });
  });
});
