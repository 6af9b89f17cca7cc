import { expect } from 'chai';
import { totpCode } from 'haricot/totp';
import { useChromium } from '../support/chromium.js';
import { visit } from '../support/secured-app.js';
import { nextCode, totpApp, totpChain } from './totp-app.js';

describe('authenticator apps in Chromium', function () {
  this.timeout(60_000);
  const openTab = useChromium();
  const chain = (http) =>
    totpChain((totp) => totp.required())(http).headers((headers) =>
      headers.contentSecurityPolicy((csp) => csp.policyDirectives("default-src 'none'")),
    );

  it('enrols, and logs in with a code and with a recovery code, under a strict policy', () =>
    visit(totpApp(chain), async ({ url }) => {
      const { page, errors } = await openTab({ viewport: { width: 360, height: 740 }, colorScheme: 'dark' });
      const signIn = async () => {
        await page.context().clearCookies();
        await page.goto(`${url}/page`);
        await page.getByLabel('Username').fill('ada');
        await page.getByLabel('Password').fill('ada-pw');
        await page.getByRole('button', { name: 'Sign in' }).click();
      };
      const expectToBeIn = async () => {
        await page.waitForURL(`${url}/page`);
        expect(await page.textContent('body')).to.equal('GET /page ada');
      };

      await signIn();
      const secret = await page.textContent('#secret');
      await page.getByRole('img', { name: 'QR code' }).evaluate((image) => image.decode());
      await page.getByLabel('Code from the app').fill(await totpCode(secret));
      await page.getByRole('button', { name: 'Confirm' }).click();
      const recoveryCode = await page.locator('li code').first().textContent();
      await page.getByRole('link', { name: 'Continue' }).click();
      await expectToBeIn();

      for (const code of [await nextCode(secret), recoveryCode]) {
        await signIn();
        await page.getByLabel('Code', { exact: true }).fill(code);
        await page.getByRole('button', { name: 'Verify' }).click();
        await expectToBeIn();
      }
      expect(errors).to.eql([]);
    }));
});
