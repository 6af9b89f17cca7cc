import type { Request } from 'express';
import { html, type Html, type Page, postForm, withinApp } from 'haricot/security';

export const CODE_URL = '/login/totp';
export const SETUP_URL = '/login/totp/setup';
export const REMOVE_URL = '/login/totp/remove';

/** By the flag in the query. */
const MESSAGES = {
  error: html`<p role="alert">That code is wrong, or has been used. Try the next one.</p>`,
  unavailable: html`<p role="alert">That did not work, and another code will not help. Contact support.</p>`,
  removed: html`<p role="status">Your authenticator app has been removed.</p>`,
};

export function codePage(req: Request): Page {
  const controls = html`${codeField('code', 'Code', true)}<button type="submit">Verify</button>`;
  return {
    title: 'Enter your code',
    content: [
      messageOf(req),
      html`<p>Enter the code from your authenticator app, or one of your recovery codes.</p>`,
      postForm(req, CODE_URL, controls),
    ],
  };
}

export interface Setup {
  readonly secret: string;
  readonly uri: string;
  readonly image: string;
  /** Absent before the first enrolment. */
  readonly recoveryCodesLeft: number | undefined;
  readonly isRemovable: boolean;
}

export function setupPage(req: Request, { secret, uri, image, recoveryCodesLeft, isRemovable }: Setup): Page {
  const isEnrolled = recoveryCodesLeft !== undefined;
  const confirm = html`${codeField('code', isEnrolled ? 'Code from the new app' : 'Code from the app')}
    ${isEnrolled && codeField('current', 'Current code or recovery code')}
    <button type="submit">${isEnrolled ? 'Replace' : 'Confirm'}</button>`;
  const remove = html`${codeField('current', 'Current code or recovery code', false, 'remove-code')}
    <button type="submit" class="secondary">Remove</button>`;
  return {
    title: isEnrolled ? 'Replace your authenticator app' : 'Set up an authenticator app',
    content: [
      messageOf(req),
      isEnrolled && html`<p>You have an authenticator app. Recovery codes left: ${recoveryCodesLeft}.</p>`,
      html`<p>Scan this with your authenticator app, or <a href="${uri}">open it on this device</a>.</p>
        <p><img src="${image}" alt="QR code of the key below" width="220" height="220" /></p>
        <p>Or type this key: <code id="secret">${secret.replace(/.{4}(?!$)/g, '$& ')}</code></p>`,
      postForm(req, SETUP_URL, confirm),
      isEnrolled && isRemovable && [html`<h2>Remove your app</h2>`, postForm(req, REMOVE_URL, remove)],
    ],
  };
}

export function recoveryCodesPage(req: Request, codes: readonly string[], savedRequest: string | undefined): Page {
  // A browser reads "//host" and "/\host" as another site.
  const next = savedRequest && /^\/(?![/\\])/.test(savedRequest) ? savedRequest : withinApp(req, '/');
  return {
    title: 'Save your recovery codes',
    content: html`<p role="status">Your authenticator app is set up.</p>
      <p>If you lose it, each of these codes signs you in once. They are not shown again.</p>
      <ul>
        ${codes.map((code) => html`<li><code>${code}</code></li>`)}
      </ul>
      <p><a class="button" href="${next}">Continue</a></p>`,
  };
}

export function cannotEnrolPage(): Page {
  return {
    title: 'Sign in another way',
    content: html`<p role="alert">This sign-in cannot set up an authenticator app. Sign in with your password.</p>`,
  };
}

/** It has no numeric keyboard, as recovery codes have letters. */
function codeField(name: string, label: string, autofocus = false, id = name): Html {
  return html`<p class="field">
    <label for="${id}">${label}</label>
    <input
      type="text"
      id="${id}"
      name="${name}"
      autocomplete="one-time-code"
      autocapitalize="none"
      spellcheck="false"
      required
      ${autofocus && html`autofocus`}
    />
  </p>`;
}

function messageOf(req: Request): Html | undefined {
  const query = new URLSearchParams(req.url.split('?')[1]);
  return Object.entries(MESSAGES).find(([flag]) => query.has(flag))?.[1];
}
