import { MockPasskey, WebAuthnStarter } from 'haricot/webauthn';
import { appWith } from '../support/secured-app.js';

export const ORIGIN = 'http://localhost:8080';

/** An app with form login and passkeys, and whatever `more` adds to its chain. */
export function passkeyApp(more = (http) => http) {
  const chain = (http) =>
    more(
      http
        .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
        .formLogin()
        .webAuthn((passkeys) => passkeys.rpId('localhost')),
    );
  return appWith([chain]).withConfiguration(WebAuthnStarter);
}

/** A request as a page's script sends it. */
export async function call(browser, method: string, path: string, json?: unknown) {
  const headers = { accept: 'application/json', 'x-csrf-token': await browser.csrfToken() };
  return browser.request(method, path, { json, headers });
}

export async function optionsTo(browser, what: 'register' | 'authenticate') {
  return JSON.parse((await call(browser, 'POST', `/webauthn/${what}/options`)).body);
}

export async function register(browser, passkey: MockPasskey, label?: string) {
  return call(browser, 'POST', '/webauthn/register', passkey.register(await optionsTo(browser, 'register'), label));
}

export async function enrol(browser, username: string, label?: string) {
  const passkey = new MockPasskey(ORIGIN);
  await browser.login(username, `${username}-pw`);
  const { status, body } = await register(browser, passkey, label);
  if (status !== 200) throw new Error(`The registration got ${status}: ${body}`);
  return passkey;
}

export async function signIn(browser, passkey: MockPasskey) {
  return call(browser, 'POST', '/login/webauthn', passkey.authenticate(await optionsTo(browser, 'authenticate')));
}
