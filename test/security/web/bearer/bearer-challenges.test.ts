import { expect } from 'chai';
import { UsernamePasswordAuthenticationToken } from 'haricot/security';
import { appWith, visit } from '../../../support/secured-app.js';

const manager = { authenticate: () => UsernamePasswordAuthenticationToken.authenticated('robot', undefined, []) };

const app = appWith([
  (http) =>
    http
      .authorizeHttpRequests((rules) => rules.anyRequest().hasRole('ADMIN'))
      .httpBasic()
      .oauth2ResourceServer((server) => server.authenticationManagerResolver(() => manager)),
]);

describe('the challenge of a 403, on a chain with bearer tokens and HTTP Basic', () => {
  it('names no error to a user who came without a token', () =>
    visit(app, async ({ browser }) => {
      const { status, headers } = await browser().get('/', { basic: 'bob:bob-pw' });
      expect([status, headers['www-authenticate']]).to.eql([403, 'Bearer']);
    }));

  it('tells the bearer of a token that it lacks a scope', () =>
    visit(app, async ({ browser }) => {
      const { headers } = await browser().get('/', { headers: { authorization: 'Bearer abc' } });
      expect(headers['www-authenticate']).to.match(/^Bearer error="insufficient_scope"/);
    }));
});
