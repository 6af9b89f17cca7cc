import { expect } from 'chai';
import { staticHeader } from 'haricot/security';
import { useChromium } from '../../../support/chromium.js';
import { appWith, visit } from '../../../support/secured-app.js';

const appOf = (customize) => appWith([(http) => http.formLogin().headers(customize)]);
const headersOf = (customize, path = '/') =>
  visit(appOf(customize), async ({ browser }) => (await browser().get(path)).headers);
const policy = (directives) => (headers) => headers.contentSecurityPolicy((csp) => csp.policyDirectives(directives));

describe('headers()', () => {
  it('writes each header as it is configured', async () => {
    const headers = await headersOf((headers) =>
      headers
        .contentSecurityPolicy((csp) => csp.reportOnly())
        .httpStrictTransportSecurity((hsts) =>
          hsts.maxAgeInSeconds(60).includeSubDomains(false).preload(true).requestMatcher('/**'),
        )
        .xssProtection((xss) => xss.headerValue('1; mode=block'))
        .frameOptions((frames) => frames.disable())
        .referrerPolicy()
        .permissionsPolicyHeader((permissions) => permissions.policy('camera=()'))
        .crossOriginOpenerPolicy((opener) => opener.policy('same-origin'))
        .crossOriginEmbedderPolicy((embedder) => embedder.policy('require-corp'))
        .crossOriginResourcePolicy((resource) => resource.policy('same-site'))
        .addHeaderWriter(staticHeader('X-Own', 'yes')),
    );
    expect(headers).to.include({
      'content-security-policy-report-only': "default-src 'self'",
      'strict-transport-security': 'max-age=60 ; preload',
      'x-xss-protection': '1; mode=block',
      'referrer-policy': 'no-referrer',
      'permissions-policy': 'camera=()',
      'cross-origin-opener-policy': 'same-origin',
      'cross-origin-embedder-policy': 'require-corp',
      'cross-origin-resource-policy': 'same-site',
      'x-own': 'yes',
    });
    expect(headers).not.to.have.any.keys('x-frame-options', 'content-security-policy');
  });

  it('keeps a header that is no default, when it is named before defaultsDisabled()', async () => {
    const headers = await headersOf((headers) => headers.contentSecurityPolicy().defaultsDisabled().frameOptions());
    expect(headers).to.include.keys('content-security-policy', 'x-frame-options');
  });

  it('takes an option without its argument for true', async () => {
    const headers = await headersOf((headers) =>
      headers.httpStrictTransportSecurity((hsts) => hsts.includeSubDomains().preload().requestMatcher('/**')),
    );
    expect(headers['strict-transport-security']).to.equal('max-age=31536000 ; includeSubDomains ; preload');
  });

  it('writes only what is named after defaultsDisabled()', async () => {
    const headers = await headersOf((headers) => headers.defaultsDisabled().contentTypeOptions());
    expect(headers).to.include({ 'x-content-type-options': 'nosniff' });
    expect(headers).not.to.have.any.keys('x-frame-options', 'cache-control', 'x-xss-protection');
  });

  it('does not start with a header that browsers would pass over', async () => {
    for (const customize of [
      (headers) => headers.defaultsDisabled(),
      (headers) => headers.referrerPolicy((referrer) => referrer.policy('sameorigin')),
      (headers) => headers.crossOriginOpenerPolicy(),
      (headers) => headers.httpStrictTransportSecurity((hsts) => hsts.maxAgeInSeconds(-1)),
      policy("default-src\n'self'"),
    ])
      expect((await appOf(customize).failure()).code).to.equal('INVALID_HEADER');
  });

  it("widens a policy by the generated pages' style sheet and icon, and by nothing else", async () => {
    for (const [given, sent] of [
      ["default-src 'self';", "default-src 'self'; style-src 'self' HASH; img-src 'self' data:"],
      ["default-src 'self'; style-src 'none'", "default-src 'self'; style-src HASH; img-src 'self' data:"],
      ["frame-ancestors 'none'", "frame-ancestors 'none'"],
    ]) {
      const headers = await headersOf(policy(given), '/login');
      expect(headers['content-security-policy'].replace(/'sha256-\S+'/, 'HASH')).to.equal(sent);
    }
  });

  describe('in Chromium', () => {
    const openTab = useChromium();

    it("leaves the generated pages their style under default-src 'self'", () =>
      visit(appOf(policy("default-src 'self'")), async ({ url }) => {
        const { page } = await openTab();
        for (const path of ['/login', '/logout']) {
          await page.goto(url + path);
          expect(await page.evaluate('getComputedStyle(document.body).display')).to.equal('grid');
        }
      })).timeout(60_000);
  });
});
