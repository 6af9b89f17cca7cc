import { expect } from 'chai';
import fc from 'fast-check';
import { CorsConfigurationSource, UrlBasedCorsConfigurationSource } from 'haricot/security';
import { matchesOriginPattern } from '../../../../starters/security/web/cors/origin-pattern.js';
import { appWith, visit } from '../../../support/secured-app.js';

const origin = 'https://app.example';
const sourceOf = (cors) => new UrlBasedCorsConfigurationSource().registerCorsConfiguration('/api/**', cors);
const appOf = (cors, chains = []) => appWith(chains).withBean(CorsConfigurationSource, () => sourceOf(cors));
const preflight = (client, path, method, headers = {}) =>
  client.request('OPTIONS', path, { headers: { origin, 'access-control-request-method': method, ...headers } });
const corsHeaders = ({ headers }) =>
  Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) =>
      name.startsWith('access-control-') ? [[name.slice(15), value]] : [],
    ),
  );

describe('CORS', () => {
  const cors = {
    allowedOrigins: [`${origin}/`],
    allowedMethods: ['GET', 'PUT'],
    allowedHeaders: ['X-A'],
    exposedHeaders: ['X-Total'],
    allowCredentials: true,
    maxAge: 60,
  };

  it('is switched on by a bean, and responds to a preflight request without a login', () =>
    visit(appOf(cors), async ({ browser }) => {
      const page = await preflight(browser(), '/api/x', 'PUT', { 'access-control-request-headers': 'x-a, x-b' });
      expect(page.status).to.equal(200);
      expect(corsHeaders(page)).to.deep.equal({
        'allow-origin': origin,
        'allow-methods': 'GET,PUT',
        'allow-headers': 'x-a',
        'expose-headers': 'X-Total',
        'allow-credentials': 'true',
        'max-age': '60',
      });
      const refused = await browser().get('/api/x', { headers: { origin } });
      expect([refused.status, corsHeaders(refused)['allow-origin']]).to.deep.equal([401, origin]);
    }));

  it('rejects what is not listed', () =>
    visit(appOf(cors), async ({ browser }) => {
      for (const page of [
        await preflight(browser(), '/api/x', 'DELETE'),
        await preflight(browser(), '/api/x', 'PUT', { 'access-control-request-headers': 'x-b' }),
        await preflight(browser(), '/other', 'GET'),
        await browser().get('/api/x', { basic: 'ada:ada-pw', headers: { origin: `${origin}.other.example` } }),
        await browser().get('/api/x', { basic: 'ada:ada-pw', headers: { origin: 'null' } }),
      ])
        expect([page.status, page.body, corsHeaders(page)]).to.deep.equal([403, 'Invalid CORS request', {}]);
    }));

  it("lets the app's own origin through, and always sends Vary", () =>
    visit(appOf(cors), async ({ browser, url }) => {
      for (const headers of [{}, { origin: url }]) {
        const page = await browser().get('/api/x', { basic: 'ada:ada-pw', headers });
        expect([page.status, corsHeaders(page)]).to.deep.equal([200, {}]);
        expect(page.headers.vary).to.equal('Origin, Access-Control-Request-Method, Access-Control-Request-Headers');
      }
    }));

  it("prefers the chain's own source, and checks what that returns", () => {
    const own = async (req) => ({ allowedOrigins: ['*'], allowCredentials: req.path === '/bad' });
    return visit(appOf(cors, [(http) => http.cors((c) => c.configurationSource(own))]), async ({ browser }) => {
      expect(corsHeaders(await browser().get('/api/x', { headers: { origin } }))).to.deep.equal({
        'allow-origin': '*',
      });
      const bad = await browser().get('/bad', { headers: { origin } });
      expect([bad.status, corsHeaders(bad)]).to.deep.equal([500, {}]);
    });
  });

  it('echoes an origin that matches a pattern', () =>
    visit(appOf({ allowedOriginPatterns: ['https://*.example'], allowCredentials: true }), async ({ browser }) => {
      expect(corsHeaders(await preflight(browser(), '/api/x', 'GET'))).to.include({
        'allow-origin': origin,
        'allow-methods': 'GET,HEAD',
      });
    }));

  it('does not start with * and credentials, a malformed option, or no source', async () => {
    expect((await appOf({ allowedOrigins: ['*'], allowCredentials: true }).failure()).message).to.include(
      "cannot hold '*'",
    );
    expect((await appWith([(http) => http.cors()]).failure()).code).to.equal('INVALID_CORS');
    for (const bad of [
      { allowedOrigins: origin },
      { allowedOrigins: ['app.example'] },
      { allowedOrigins: ['https://*.example'] },
      { origins: [] },
      { allowedMethods: ['get'] },
      { maxAge: -1 },
    ])
      expect(() => sourceOf(bad)).to.throw('CORS option');
  });
});

describe('an origin pattern', () => {
  it('takes ports only where it lists them', () => {
    const origins = ['https://a.b.example', 'https://a.b.example:81', 'https://a.b.example:8', 'https://ab.example'];
    const fitting = (pattern) => origins.filter((each) => matchesOriginPattern(pattern, each));
    expect(fitting('https://*.b.example')).to.deep.equal([origins[0]]);
    expect(fitting('https://*.b.example:[80,81]')).to.deep.equal([origins[1]]);
    expect(fitting('https://*.b.example:[*]')).to.deep.equal(origins.slice(0, 3));
  });

  it('agrees with the regular expression that it stands for', () => {
    const text = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 });
    const agrees = (pattern, each) =>
      matchesOriginPattern(pattern, each) === new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(each);
    fc.assert(fc.property(text('ab*'), text('ab'), agrees), { seed: 1, numRuns: 2000 });
  });
});
