import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { useChromium } from '../support/chromium.js';
import { visit } from '../support/secured-app.js';
import { useRealProvider } from './real-provider.js';

describe('OpenID login in a browser', function () {
  this.timeout(60_000);
  const openTab = useChromium();
  const provider = useRealProvider();

  it('logs in, refreshes the access token, and logs out at the provider', () => {
    const policy = `default-src 'none'; img-src data:; form-action 'self' ${provider.url}`;
    const app = provider.app((http) =>
      http
        .headers((headers) => headers.contentSecurityPolicy((csp) => csp.policyDirectives(policy)))
        .oidcLogout((logout) => logout.clientInitiated()),
    );
    return visit(app, async ({ url }) => {
      await provider.admit(url);
      const { page, errors } = await openTab({ viewport: { width: 360, height: 640 }, colorScheme: 'dark' });
      const textAt = async (path) => (await page.goto(url + path)).text();

      await page.goto(`${url}/notes`);
      await page.fill('[name=login]', 'ada');
      await page.click('text=Enter');
      await page.waitForURL(`${url}/notes`);
      expect(await page.textContent('body')).to.equal('GET /notes ada');

      const first = await textAt('/access-token');
      await sleep(1100);
      expect(await textAt('/access-token'))
        .to.equal(provider.issued.at(-1).access_token)
        .and.not.equal(first);
      expect(provider.issued.at(-1).grant_type).to.equal('refresh_token');

      await page.goto(`${url}/logout`);
      await page.click('button');
      await page.click('text=Leave');
      await page.waitForURL(`${url}/login?logout`);
      await page.click('text=Sign in with acme');
      await page.waitForSelector('[name=login]');
      expect(errors).to.deep.equal([]);
    });
  });
});
