import type { Request } from 'express';
import { html, type Html, type LoginPageSection, type Page, postForm, withinApp } from 'haricot/security';
import { LOGIN_SCRIPT, REGISTRATION_SCRIPT } from './browser-scripts.js';
import type { CredentialRecord } from './repositories.js';

export const REGISTER_URL = '/webauthn/register';

export function loginSection(optionsUrl: string, loginUrl: string): LoginPageSection {
  return {
    order: 50,
    factor: 'FACTOR_WEBAUTHN',
    script: LOGIN_SCRIPT,
    render: (req) =>
      html`<div id="passkeys" ${scriptData(req, optionsUrl, loginUrl)}>
        <p role="alert" hidden></p>
        <button type="button" class="secondary">Sign in with a passkey</button>
      </div>`,
  };
}

export function registrationPage(req: Request, username: string, passkeys: readonly CredentialRecord[]): Page {
  const query = new URLSearchParams(req.url.split('?')[1]);
  const items = passkeys.toSorted((a, b) => Number(a.created) - Number(b.created)).map((each) => listItem(req, each));
  const content = [
    query.has('success') && html`<p role="status">The passkey was added.</p>`,
    query.has('deleted') && html`<p role="status">The passkey was deleted.</p>`,
    html`<p>With a passkey, you sign in as ${username} by fingerprint, face, screen lock or security key.</p>`,
    items.length === 0
      ? html`<p>You have no passkeys yet.</p>`
      : html`<ul class="list">
          ${items}
        </ul>`,
    html`<form id="passkeys" ${scriptData(req, `${REGISTER_URL}/options`, REGISTER_URL)}>
        <p role="alert" hidden></p>
        <p class="field">
          <label for="label">Name of the new passkey</label>
          <input type="text" id="label" name="label" maxlength="100" pattern=".*\\S.*" autocomplete="off" required />
        </p>
        <button type="submit">Add a passkey</button>
      </form>
      <noscript><p>Adding a passkey needs JavaScript.</p></noscript>
      <footer><a href="${withinApp(req, '/')}">Back to the site</a></footer>`,
  ];
  return { title: 'Passkeys', content, scripts: [REGISTRATION_SCRIPT] };
}

function listItem(req: Request, { credentialId, label, lastUsed }: CredentialRecord): Html {
  const use = lastUsed ? `Last used ${lastUsed.toISOString().slice(0, 10)}` : 'Not used yet';
  const button = html`<button type="submit" class="secondary" aria-label="Delete ${label}">Delete</button>`;
  return html`<li>
    <span><strong>${label}</strong><br /><small>${use}</small></span>
    ${postForm(req, `${REGISTER_URL}/${credentialId}/delete`, button)}
  </li>`;
}

function scriptData(req: Request, optionsUrl: string, url: string): Html {
  const csrf = req.res?.locals._csrf;
  return html`data-options-url="${withinApp(req, optionsUrl)}" data-url="${withinApp(req, url)}"
  ${csrf && html`data-csrf-header="${csrf.headerName}" data-csrf-token="${csrf.token}"`}`;
}
