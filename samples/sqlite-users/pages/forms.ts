import type { Request } from 'express';
import { html, type Html } from './html.js';

/** The chain rejects a POST without the CSRF token, so every form gets it here. */
export function form(req: Request, action: string, ...content: Html[]): Html {
  return html`<form method="post" action="${action}">
    <input type="hidden" name="_csrf" value="${req.csrfToken()}" />${content}
  </form>`;
}

interface Field {
  name: string;
  label: string;
  autocomplete: 'username' | 'current-password' | 'new-password';
  value?: string;
  hint?: string;
  problem?: string;
}

/** A labelled input. An error replaces the hint, and focuses the field. */
export function field({ name, label, autocomplete, value, hint, problem }: Field): Html {
  const note = problem ?? hint;
  return html`<div class="field">
    <label for="${name}">${label}</label>
    <input
      id="${name}"
      name="${name}"
      type="${autocomplete === 'username' ? 'text' : 'password'}"
      value="${value}"
      autocomplete="${autocomplete}"
      autocapitalize="none"
      spellcheck="false"
      required
      ${note && html`aria-describedby="${name}-note"`}
      ${problem && html`aria-invalid="true" autofocus`}
    />
    ${note && html`<small id="${name}-note" ${problem && html`role="alert"`}>${note}</small>`}
  </div>`;
}
