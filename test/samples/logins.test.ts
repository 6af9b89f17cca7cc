import { expect } from 'chai';
import { totpCode } from 'haricot/totp';
import { useChromium } from '../support/chromium.js';
import { useSample } from './use-sample.js';

describe('the sample logins', function () {
  this.timeout(120_000);
  const start = useSample('logins');
  const openTab = useChromium();

  it('lets a newcomer try each way to log in', async () => {
    const app = start();
    const site = (await app.url()).replace('127.0.0.1', 'localhost');
    const { page } = await openTab({ viewport: { width: 390, height: 900 }, colorScheme: 'dark' });
    // The provider's own pages ask for a web font.
    await page.route(/^https:/, (route) => route.abort());
    await page.addInitScript('PublicKeyCredential.isConditionalMediationAvailable = async () => false');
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
    const press = (name) => page.getByRole('button', { name, exact: typeof name === 'string' }).click();
    const follow = (name) => page.getByRole('link', { name }).click();
    const proved = () => page.locator('p:has-text("You have proved") code').textContent();
    const logOut = () => press('Log out').then(() => page.waitForURL(/logout/));
    async function byPassword() {
      await page.fill('#username', 'ada');
      await page.fill('#password', 'secret');
      await press('Sign in');
    }

    await page.goto(site);
    await follow(/Demo provider/);
    await page.fill('[name=login]', 'grace');
    await page.fill('[name=password]', 'any');
    await press('Sign-in');
    await press('Continue');
    await page.getByText('Hello, grace').waitFor();
    await logOut();

    await page.fill('form[action="/ott/generate"] [name=username]', 'ada');
    await page.click('form[action="/ott/generate"] button');
    await follow('your link to sign in');
    await press(/./);
    expect(await proved()).to.equal('FACTOR_OTT');
    await logOut();

    await byPassword();
    await follow('Add a passkey');
    await page.fill('#label', 'Laptop');
    await press('Add a passkey');
    await page.getByText('The passkey was added.').waitFor();
    await page.goto(site);
    await logOut();
    await press('Sign in with a passkey');
    expect(await proved()).to.equal('FACTOR_WEBAUTHN');

    await follow('set up an authenticator app');
    await page.getByLabel('Code from the app').fill(await totpCode(await page.textContent('#secret')));
    await press('Confirm');
    const recoveryCode = await page.locator('li code').first().textContent();
    await follow('Continue');
    await logOut();
    await byPassword();
    await page.getByLabel('Code', { exact: true }).fill(recoveryCode);
    await press('Verify');
    expect(await proved()).to.equal('FACTOR_PASSWORD, FACTOR_TOTP');
    expect(app.log).not.to.match(/WARN +\[|ERROR/);
  });
});
