import type { Request } from 'express';
import type { AccountSummary } from 'haricot/accounts';
import { html, postForm, withinApp, type Html, type HtmlValue, type Page } from 'haricot/security';

/** What these pages add to the style of the generated ones. */
export const STYLE = `
main:has(.users) { max-width: 40rem; }
.users li { flex-wrap: wrap; }
.actions { display: flex; flex-wrap: wrap; gap: 0.5rem; }
.actions button { min-height: 2.25rem; padding: 0 0.625rem; font-size: 0.875rem; }
.banner { margin-bottom: 1.5rem; padding: 0.875rem; color: var(--error); background: var(--error-fill); border-radius: 0.5rem; }
.banner p { margin: 0; }
`;

export function homePage(req: Request): Page {
  const { name, authorities } = req.authentication!;
  const content = html`<p>Hello, <bdi>${name}</bdi>. Restart the app and reload: you will still be signed in.</p>
    <h2>Your authorities</h2>
    <ul>
      ${authorities.map((authority) => html`<li><code>${authority}</code></li>`)}
    </ul>`;
  return page(req, 'Bean Club', content);
}

/** `next` is the name after which the next page starts, if there is one. */
export function adminPage(req: Request, accounts: readonly AccountSummary[], message: HtmlValue, next?: string): Page {
  const content = html`<p>A disabled user is signed out at once, and cannot sign in.</p>
    ${message}
    <ul class="list users">
      ${accounts.map((account) => row(req, account))}
    </ul>
    ${next && html`<a href="?after=${encodeURIComponent(next)}">More users</a>`}`;
  return page(req, 'Users', content);
}

function row(req: Request, { email, enabled, roles }: AccountSummary): Html {
  const isAdmin = roles.includes('ADMIN');
  const isSelf = email === req.authentication?.name;
  const button = (path: string, text: string): Html =>
    postForm(
      req,
      path,
      html`<button class="secondary" name="username" value="${email}" aria-label="${text}: ${email}">${text}</button>`,
    );
  const actions = [
    enabled && button('/login/impersonate', 'Impersonate'),
    !isAdmin && button('/admin/promote', 'Make admin'),
    enabled ? button('/admin/disable', 'Disable') : button('/admin/enable', 'Enable'),
  ];
  const facts = [enabled ? 'Active' : 'Disabled', isAdmin && 'admin', isSelf && 'you'].filter(Boolean);
  return html`<li>
    <div><bdi>${email}</bdi> <small>${facts.join(', ')}</small></div>
    ${!isSelf && html`<div class="actions">${actions}</div>`}
  </li>`;
}

function page(req: Request, title: string, content: Html): Page {
  const link = (path: string, text: string): Html => html`<a href="${withinApp(req, path)}">${text}</a>`;
  return {
    title,
    content: html`${banner(req)} ${content}
      <footer>
        ${link('/', 'Home')} ${!req.authentication?.impersonator && link('/account', 'Account')}
        ${req.isUserInRole('ADMIN') && link('/admin', 'Users')} ${link('/logout', 'Log out')}
      </footer>
      <link rel="stylesheet" href="${withinApp(req, '/style.css')}" />`,
  };
}

function banner(req: Request): HtmlValue {
  const { name, impersonator } = req.authentication!;
  if (!impersonator) return undefined;
  return html`<section class="banner" aria-label="Impersonation">
    <p>You are <bdi>${impersonator.name}</bdi>, acting as <bdi>${name}</bdi>.</p>
    ${postForm(req, '/logout/impersonate', html`<button>Return to your account</button>`)}
  </section>`;
}
