import { expect } from 'chai';
import { seriousFindings } from '../support/axe.js';
import { useChromium } from '../support/chromium.js';
import { visit } from '../support/secured-app.js';
import { passkeyApp } from './passkey-app.js';

const POLICY = "default-src 'none'; img-src data:; form-action 'self'";

describe("passkeys with Chromium's virtual authenticator", function () {
  this.timeout(90_000);
  const openTab = useChromium();
  const app = passkeyApp((http) =>
    http.headers((headers) => headers.contentSecurityPolicy((policy) => policy.policyDirectives(POLICY))),
  );

  it('registers, logs in by autofill and by the button, and deletes, under a strict policy', () =>
    visit(app, async ({ url }) => {
      const site = url.replace('127.0.0.1', 'localhost');
      const { page, errors } = await openTab({ viewport: { width: 360, height: 700 }, colorScheme: 'dark' });
      const devtools = await page.context().newCDPSession(page);
      await devtools.send('WebAuthn.enable');
      await devtools.send('WebAuthn.addVirtualAuthenticator', {
        options: {
          protocol: 'ctap2',
          transport: 'internal',
          hasResidentKey: true,
          hasUserVerification: true,
          isUserVerified: true,
        },
      });
      const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
      const visitAnew = async (path: string) => {
        await page.context().clearCookies();
        await page.goto(site + path, { waitUntil: 'commit' });
      };

      await page.goto(`${site}/webauthn/register`);
      await page.locator('#username[autocomplete="username webauthn"]').fill('ada');
      await page.fill('#password', 'ada-pw');
      await press('Sign in');
      await page.fill('#label', 'Laptop');
      await press('Add a passkey');
      await page.getByText('The passkey was added.').waitFor();
      await page.fill('#label', 'Again');
      await press('Add a passkey');
      await page.getByText('This device already has a passkey').waitFor();
      expect(await seriousFindings(page)).to.eql([]);

      // The virtual authenticator accepts the autofill offer by itself.
      await visitAnew('/first');
      await page.getByText('GET /first ada').waitFor();

      await page.addInitScript('PublicKeyCredential.isConditionalMediationAvailable = async () => false');
      await visitAnew('/webauthn/register');
      await page.waitForLoadState();
      await press('Sign in with a passkey');
      await page.getByText('Last used').waitFor();
      await press('Delete Laptop');
      await page.getByText('You have no passkeys yet.').waitFor();
      expect(errors).to.eql([]);

      await visitAnew('/login');
      await page.waitForLoadState();
      await press('Sign in with a passkey');
      await page.getByText('This passkey was not accepted.').waitFor();
    }));
});
