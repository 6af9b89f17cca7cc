import type { Request } from 'express';
import { html, type Html, type Page, postForm, withinApp } from 'haricot/security';
import type { ApiKey } from './api-key-repository.js';
import { DEFAULT_LIFETIME_DAYS, LONGEST_NAME } from './api-key-request.js';
import type { IssuedApiKey } from './api-key-service.js';

/** A second click would drop the only response that shows the key. */
const SUBMIT_ONCE = `const { form } = document.getElementById('key-name');
let blockedUntil = 0;
form.addEventListener('submit', (event) => {
  if (Date.now() < blockedUntil) event.preventDefault();
  else blockedUntil = Date.now() + 10000;
});
addEventListener('pageshow', (event) => event.persisted && (blockedUntil = 0));`;

export interface KeysView {
  readonly path: string;
  readonly keys: readonly ApiKey[];
  readonly scopes: readonly string[];
  readonly error?: string;
  /** The fields of a form that was refused. */
  readonly fields?: Readonly<Record<string, unknown>>;
}

export function keysPage(req: Request, { path, keys, scopes, error, fields = {} }: KeysView): Page {
  const typed = (name: string): string | undefined => (typeof fields[name] === 'string' ? fields[name] : undefined);
  const chosen = [fields.scopes].flat();
  const choices = scopes.map(
    (scope, index) =>
      html`<p class="choice">
        <input
          type="checkbox"
          id="scope-${index}"
          name="scopes"
          value="${scope}"
          ${chosen.includes(scope) && html`checked`}
        />
        <label for="scope-${index}">${scope}</label>
      </p>`,
  );
  const controls = html`<p class="field">
      <label for="key-name">Name</label>
      <input
        type="text"
        id="key-name"
        name="name"
        value="${typed('name')}"
        maxlength="${LONGEST_NAME}"
        autocomplete="off"
        required
      />
    </p>
    <p class="field">
      <label for="key-days">Days until it expires</label>
      <input
        type="number"
        id="key-days"
        name="expiresInDays"
        value="${typed('expiresInDays') ?? DEFAULT_LIFETIME_DAYS}"
        min="1"
        aria-describedby="key-days-hint"
      />
      <small id="key-days-hint">Leave it empty for a key that never expires.</small>
    </p>
    ${
      choices.length > 0 &&
      html`<div role="group" aria-labelledby="key-scopes">
        <p><strong id="key-scopes">Scopes</strong><small>The key gets only those that you select.</small></p>
        ${choices}
      </div>`
    }
    <button type="submit">Create key</button>`;
  const isRevoked = new URLSearchParams(req.url.split('?')[1]).has('revoked');
  return {
    title: 'API keys',
    scripts: [SUBMIT_ONCE],
    content: [
      error !== undefined && html`<p role="alert">${error}</p>`,
      isRevoked && html`<p role="status">The key has been revoked.</p>`,
      keys.length === 0
        ? html`<p>You have no API keys. A key lets a script act for you.</p>`
        : html`<ul class="list">
            ${keys.map((key) => entry(req, path, key))}
          </ul>`,
      html`<h2>New key</h2>`,
      postForm(req, path, controls),
    ],
  };
}

export function issuedKeyPage(req: Request, path: string, { key, name }: IssuedApiKey): Page {
  return {
    title: 'Copy your API key',
    content: html`<p role="status">The key “${name}” is ready. It is not shown again.</p>
      <p><code id="api-key">${key}</code></p>
      <p>Send it in the header <code>Authorization: Bearer</code> or <code>X-API-Key</code>.</p>
      <p><a class="button" href="${withinApp(req, path)}">Done</a></p>`,
  };
}

function entry(req: Request, path: string, { id, name, hint, scopes, expiresAt, lastUsedAt }: ApiKey): Html {
  const day = (date: Date): string => date.toISOString().split('T')[0]!;
  const expiry = expiresAt
    ? `${expiresAt.getTime() > Date.now() ? 'Expires' : 'Expired'} ${day(expiresAt)}`
    : 'Never expires';
  const revoke = html`<input type="hidden" name="id" value="${id}" />
    <button type="submit" class="secondary" aria-label="Revoke ${name}">Revoke</button>`;
  return html`<li>
    <div>
      <strong>${name}</strong>
      <small><code>${hint}…</code> ${scopes.join(', ') || 'No scopes'}</small>
      <small>${expiry}</small>
      <small>${lastUsedAt ? `Last used ${day(lastUsedAt)}` : 'Never used'}</small>
    </div>
    ${postForm(req, `${path}/revoke`, revoke)}
  </li>`;
}
