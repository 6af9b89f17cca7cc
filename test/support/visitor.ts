import { expect } from 'chai';
import { seriousFindings } from './axe.js';
import type { useChromium } from './chromium.js';

/** A person at a browser of their own. Each page on which they land is checked by axe-core, and must fit a phone. */
export async function visitorAt(openTab: ReturnType<typeof useChromium>, url: string) {
  const tab = await openTab({ baseURL: url, viewport: { width: 320, height: 640 } });
  const { page } = tab;
  page.setDefaultTimeout(30_000);
  const checked = new Set<string>();

  async function check() {
    const text = await page.innerText('body');
    if (checked.has(text)) return;
    checked.add(text);
    expect(await page.evaluate('document.documentElement.scrollWidth'), page.url()).to.equal(320);
    for (const colorScheme of ['dark', 'light'] as const) {
      await page.emulateMedia({ colorScheme });
      expect(await seriousFindings(page), `${page.url()} in ${colorScheme} mode`).to.deep.equal([]);
    }
  }
  async function open(path: string) {
    await page.goto(path);
    await check();
  }
  async function press(name: string | RegExp, role: 'button' | 'link' = 'button') {
    await Promise.all([page.waitForEvent('load'), page.getByRole(role, { name, exact: true }).click()]);
    await check();
  }
  async function send(button: string, fields: Record<string, string>) {
    for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
    await press(button);
  }
  async function signIn(username: string, password: string, { remember = false } = {}) {
    if (new URL(page.url()).pathname !== '/login') await open('/login');
    if (remember) await page.getByRole('checkbox').check();
    await page.locator('[name=username]').fill(username);
    await send('Sign in', { Password: password });
  }
  async function sees(role: 'alert' | 'heading' | 'main' | 'region' | 'status', text: string) {
    expect(await page.getByRole(role).allInnerTexts(), await page.innerText('body')).to.satisfy((texts) =>
      texts.some((each) => each.includes(text)),
    );
  }
  return { ...tab, open, press, send, signIn, sees };
}
