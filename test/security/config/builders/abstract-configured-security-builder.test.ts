import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { AbstractHttpConfigurer, BadCredentialsException, JwtDecoder } from 'haricot/security';
import { appWith, visit } from '../../../support/secured-app.js';

const failureOf = (chain) =>
  appWith([chain])
    .run(() => {})
    .catch((error) => error);

/** A customizer that has to wait for something before it sets its options. */
const later = (customizer) => async (configurer) => customizer(await setTimeout(20, configurer));

describe('an async customizer within another', () => {
  it('sets a header', () => {
    const policy = later((csp) => csp.policyDirectives("default-src 'none'"));
    const chain = (http) => http.headers(later((headers) => headers.contentSecurityPolicy(policy)));
    return visit(appWith([chain]), async ({ browser }) => {
      expect((await browser().get('/')).headers['content-security-policy']).to.equal("default-src 'none'");
    });
  });

  it("sets a chain's own decoder, in place of the bean", () => {
    const lax = { decode: (tokenValue) => ({ headers: {}, claims: { sub: 'ada' }, tokenValue }) };
    const strict = { decode: () => Promise.reject(new BadCredentialsException()) };
    const chain = (http) => http.oauth2ResourceServer((server) => server.jwt(later((jwt) => jwt.decoder(strict))));
    return visit(
      appWith([chain]).withBean(JwtDecoder, () => lax),
      async ({ browser }) => {
        expect((await browser().get('/', { headers: { authorization: 'Bearer abc' } })).status).to.equal(401);
      },
    );
  });

  it('limits sessions', () => {
    const limit = later((sessions) => sessions.maximumSessions(1).maxSessionsPreventsLogin());
    const chain = (http) => http.formLogin().sessionManagement(later((sessions) => sessions.sessionConcurrency(limit)));
    return visit(appWith([chain]), async ({ browser }) => {
      expect((await browser().login('ada', 'ada-pw')).location).to.equal('/');
      expect((await browser().login('ada', 'ada-pw')).location).to.equal('/login?error');
    });
  });

  it('stops the start if it fails', async () => {
    const failing = () => Promise.reject(new Error('No policy file.'));
    const chain = (http) => http.csrf(later(() => {})).headers((headers) => headers.contentSecurityPolicy(failing));
    expect((await failureOf(chain))?.message).to.contain('No policy file.');
  });
});

describe("a configurer's configure()", () => {
  it("is refused a change to the chain's manager, which has been built by then", async () => {
    const changes = [
      (http) => http.authenticationManager({ authenticate: () => undefined }),
      (http) => http.authenticationManagerBuilder.eraseCredentials(false),
    ];
    for (const change of changes) {
      class Late extends AbstractHttpConfigurer {
        override configure(http) {
          change(http);
        }
      }
      expect((await failureOf((http) => http.with(new Late())))?.code).to.equal('ALREADY_BUILT');
    }
  });
});
