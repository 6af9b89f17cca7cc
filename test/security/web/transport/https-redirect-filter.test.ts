import { expect } from 'chai';
import { appWith, visit } from '../../../support/secured-app.js';

const app = appWith([(http) => http.redirectToHttps()]);
const get = (browser, host, path = '/a', headers = {}) => browser().get(path, { headers: { host, ...headers } });

describe('redirectToHttps', () => {
  it('keeps host, path and query, and maps the port', () =>
    visit(app, async ({ browser, log }) => {
      expect(await get(browser, 'shop.example', '/caf%C3%A9?q=a%20b')).to.include({
        status: 302,
        location: 'https://shop.example/caf%C3%A9?q=a%20b',
      });
      expect((await get(browser, 'shop.example:80')).location).to.equal('https://shop.example/a');
      expect((await get(browser, '[::1]:8080')).location).to.equal('https://[::1]:8443/a');
      for (const port of [81, 82]) expect((await get(browser, `shop.example:${port}`)).status).to.equal(400);
      expect(log.join('\n')).to.include('port 81 has no HTTPS port').and.not.include('port 82');
    }));

  it('rejects a Host header that contains more than a host and port', () =>
    visit(app, async ({ browser }) => {
      for (const host of ['shop.example@other.example', 'other.example/x', 'other.example#', 'a\\b', 'a:b'])
        expect(await get(browser, host), host).to.include({ status: 400, location: undefined });
    }));

  const forwarded = { 'x-forwarded-host': 'public.example', 'x-forwarded-port': '8080' };

  it('uses the headers of a trusted proxy', () =>
    visit(app.withProperties({ 'server.trust-proxy': 'loopback' }), async ({ browser }) => {
      expect((await get(browser, 'inner:81', '/a', forwarded)).location).to.equal('https://public.example:8443/a');
      expect((await get(browser, 'inner:81', '/a', { 'x-forwarded-proto': 'https' })).status).to.equal(200);
    }));

  it('ignores the headers of an untrusted proxy, and warns once', () =>
    visit(app, async ({ browser, log }) => {
      for (const path of ['/a', '/b']) {
        const { location } = await get(browser, 'inner', path, { ...forwarded, 'x-forwarded-proto': 'https' });
        expect(location).to.equal(`https://inner${path}`);
      }
      expect(log.filter((line) => line.includes('was redirected to HTTPS'))).to.have.length(1);
    }));

  it('takes chosen paths, in any spelling, and chosen ports', () => {
    const configure = (http) =>
      http
        .redirectToHttps((https) => https.requestMatchers('/pay'))
        .portMapper((ports) => ports.http(3000).mapsTo(3443));
    return visit(appWith([configure]), async ({ browser }) => {
      expect((await get(browser, 'shop:3000', '/PAY/')).location).to.equal('https://shop:3443/PAY/');
      expect((await get(browser, 'shop:3000')).status).to.equal(200);
    });
  });

  it('does not start with an invalid port', async () => {
    const failure = await appWith([(http) => http.portMapper((ports) => ports.http(80).mapsTo(70000))]).failure();
    expect(failure.code).to.equal('INVALID_PORT_MAPPING');
  });
});
