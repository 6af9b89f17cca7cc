import { expect } from 'chai';
import { seriousFindings } from '../support/axe.js';
import { useChromium } from '../support/chromium.js';
import { visit } from '../support/secured-app.js';
import { bearer, keysApp, keysChain, PAGE } from './api-keys-app.js';

describe('API keys in Chromium', function () {
  this.timeout(90_000);
  const openTab = useChromium();
  const chain = (http) =>
    keysChain()(http).headers((headers) =>
      headers.contentSecurityPolicy((csp) => csp.policyDirectives("default-src 'none'")),
    );

  it('creates a key by a double click, and revokes it, under a strict policy', () =>
    visit(keysApp(chain), async ({ url, browser }) => {
      const { page, errors } = await openTab({ viewport: { width: 400, height: 800 } });
      await page.goto(url + PAGE);
      await page.getByLabel('Username').fill('ada');
      await page.getByLabel('Password').fill('ada-pw');
      await page.getByRole('button', { name: 'Sign in' }).click();
      await page.getByLabel('Name', { exact: true }).fill('Nightly backups');
      await page.getByLabel('ROLE_ADMIN').check();
      await page.getByRole('button', { name: 'Create key' }).dblclick();
      const key = await page.textContent('#api-key');
      expect(await seriousFindings(page)).to.eql([]);
      expect((await browser().get('/admin', bearer(key))).status).to.equal(200);
      await page.getByRole('link', { name: 'Done' }).click();
      await page.getByText('Last used').waitFor();
      expect(await seriousFindings(page)).to.eql([]);
      await page.getByRole('button', { name: 'Revoke Nightly backups' }).click();
      await page.getByText('You have no API keys').waitFor();
      expect((await browser().get('/admin', bearer(key))).status).to.equal(401);
      expect(errors).to.eql([]);
    }));
});
