import type { Request } from 'express';
import { form } from './forms.js';
import { html, type Html } from './html.js';

/** A whole page. Given the request of a user, it has their menu. */
export function page(title: string, content: Html, req?: Request): string {
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} · Bean Club</title>
        <link rel="stylesheet" href="/style.css" />
        <link rel="icon" href="/icon.svg" />
      </head>
      <body>
        <header>
          <a class="brand" href="/"><img src="/icon.svg" alt="" width="28" height="28" />Bean Club</a>
          ${req?.authentication && menu(req)}
        </header>
        <main>${content}</main>
      </body>
    </html>`.markup;
}

function menu(req: Request): Html {
  const link = (path: string, text: string): Html =>
    html`<a href="${path}" aria-current="${req.path === path ? 'page' : 'false'}">${text}</a>`;
  return html`<nav>
    ${link('/', 'Home')} ${link('/password', 'Password')} ${req.isUserInRole('ADMIN') && link('/admin', 'Users')}
    ${form(req, '/logout', html`<button class="quiet">Sign out</button>`)}
  </nav>`;
}

/** The message whose key is in the query, as a redirect to `/login?logout` leaves it. */
export function notice(req: Request, messages: Record<string, string>): Html | undefined {
  const key = Object.keys(messages).find((key) => key in req.query);
  return key === undefined ? undefined : html`<p role="status">${messages[key]}</p>`;
}

/** An error page has no menu, because the menu's form needs the session, which may be what failed. */
export function errorPage(title: string, advice: string): string {
  return page(
    title,
    html`<h1>${title}</h1>
      <p class="lead">${advice}</p>
      <a href="/">Back to the start</a>`,
  );
}
