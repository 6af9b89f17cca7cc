import type { Request } from 'express';
import type { Awaitable } from 'haricot';
import { type Html, html, type HtmlValue, type Page, postForm, withinApp } from 'haricot/security';
import { PATHS } from './paths.js';

/** What every page is given. */
export interface AccountViewModel {
  /** The address to show: the account's, or what the user typed. */
  readonly email: string;
  /** The path of the login page. */
  readonly loginPage: string;
  /** What the `PasswordPolicy` asks of a new password. */
  readonly passwordHint?: string;
  /** What the previous form achieved. */
  readonly notice?: string;
  /** Why the form was not accepted, and which field is at fault. */
  readonly problem?: { readonly message: string; readonly field?: string };
}

/** What the page of a mailed link is given. Its form posts `token` back to the page's own path. */
export interface LinkViewModel extends AccountViewModel {
  readonly token: string;
  /** Whether the form must have the field `password`. */
  readonly asksForPassword: boolean;
}

/** What the account page shows, and what `GET /account` returns as JSON. */
export interface AccountOverview {
  readonly email: string;
  /** A `handle` names a session in the field `session`, and is useless as a cookie. */
  readonly sessions: readonly { readonly handle: string; readonly lastRequest: Date; readonly current: boolean }[];
  /** The pages for passkeys, the authenticator app and API keys, where those are on. */
  readonly credentials: readonly { readonly title: string; readonly page: string }[];
}

export type View = Awaitable<Page | Html>;

/** A second click would drop the response to the first. */
const SUBMIT_ONCE = `for (const form of document.forms) {
  let blockedUntil = 0;
  form.addEventListener('submit', (event) => {
    if (Date.now() < blockedUntil) event.preventDefault();
    else blockedUntil = Date.now() + 10000;
  });
  addEventListener('pageshow', (event) => event.persisted && (blockedUntil = 0));
}`;

/**
 * The pages. To change some, declare a bean of a subclass. A method returns a `Page` for the layout of the login page,
 * or `Html` that is a whole document.
 */
export class AccountViews {
  signUp(req: Request, model: AccountViewModel): View {
    const controls = [
      emailField('E-mail address', model.email, model),
      passwordField('Password', 'new-password', model),
      html`<button>Sign up</button>`,
    ];
    return page('Create your account', model, [postForm(req, PATHS.signUp, controls), signInLink(req, model)]);
  }

  confirmSignUp(req: Request, model: LinkViewModel): View {
    const password =
      model.asksForPassword && passwordField('The password you signed up with', 'current-password', model);
    return page('Confirm your address', model, [
      html`<p>Confirm only if you signed up as <strong>${model.email}</strong> yourself.</p>`,
      linkForm(req, PATHS.confirmSignUp, model, [password, html`<button>Confirm</button>`]),
      model.asksForPassword && html`<footer>${link(req, PATHS.forgotPassword, 'Choose a new password')}</footer>`,
    ]);
  }

  forgotPassword(req: Request, model: AccountViewModel): View {
    const controls = [emailField('E-mail address', model.email, model), html`<button>Send me a link</button>`];
    return page('Forgot your password?', model, [
      postForm(req, PATHS.forgotPassword, controls),
      signInLink(req, model),
    ]);
  }

  resetPassword(req: Request, model: LinkViewModel): View {
    const controls = [passwordField('New password', 'new-password', model), html`<button>Set password</button>`];
    return page('Choose a new password', model, [
      html`<p>For <strong>${model.email}</strong></p>`,
      linkForm(req, PATHS.resetPassword, model, controls),
    ]);
  }

  confirmEmail(req: Request, model: LinkViewModel): View {
    const password = model.asksForPassword && passwordField("Your account's password", 'current-password', model);
    return page('Confirm your new address', model, [
      html`<p>From then on, you sign in as <strong>${model.email}</strong>.</p>`,
      linkForm(req, PATHS.confirmEmail, model, [password, html`<button>Confirm</button>`]),
    ]);
  }

  /** For a link that is unknown, expired or used. */
  invalidLink(req: Request, { loginPage }: AccountViewModel): View {
    const content = html`<p>It has expired or has been used. If you have used it, you can sign in.</p>
      <a class="button" href="${withinApp(req, loginPage)}">Sign in</a>
      <footer>${link(req, PATHS.forgotPassword, 'Get a new link')}</footer>`;
    return { title: 'This link no longer works', content };
  }

  account(req: Request, model: AccountViewModel & AccountOverview): View {
    const { email, sessions, credentials } = model;
    const button = (text: string): Html => html`<button class="secondary">${text}</button>`;
    return page('Your account', model, [
      html`<p>Signed in as <strong>${email}</strong></p>
        <h2>Password</h2>`,
      postForm(req, PATHS.changePassword, [
        usernameHint(email),
        passwordField('New password', 'new-password', model),
        button('Change password'),
      ]),
      html`<h2>E-mail address</h2>`,
      postForm(req, PATHS.changeEmail, [emailField('New address', '', model), button('Change address')]),
      credentials.length > 0 &&
        html`<h2>Ways to sign in</h2>
          <ul class="list">
            ${credentials.map(({ title, page }) => html`<li>${link(req, page, title)}</li>`)}
          </ul>`,
      html`<h2>Sessions</h2>
        <ul class="list">
          ${sessions.map((session) => sessionItem(req, session))}
        </ul>`,
      postForm(req, PATHS.endSessions, button('End all other sessions')),
      html`<h2>Delete account</h2>`,
      postForm(
        req,
        PATHS.deleteAccount,
        html`<p class="choice">
            <input type="checkbox" id="sure" name="confirm" required /><label for="sure">This cannot be undone</label>
          </p>
          ${button('Delete account')}`,
      ),
      html`<footer>${link(req, '/', 'Back to the app')}</footer>`,
    ]);
  }
}

function page(title: string, { notice, problem }: AccountViewModel, content: HtmlValue): Page {
  const message = problem
    ? html`<p id="message" role="alert">${problem.message}</p>`
    : notice && html`<p id="message" role="status">${notice}</p>`;
  return { title, content: [message, content], scripts: [SUBMIT_ONCE] };
}

/** Not `type="email"`, with which browsers reject an address that has accents. */
function emailField(label: string, value: string, model: AccountViewModel): Html {
  const attributes = html`type="text" inputmode="email" autocomplete="email" autocapitalize="none" spellcheck="false"`;
  return field('email', label, model, html`${attributes} value="${value}"`);
}

function passwordField(label: string, autocomplete: string, model: AccountViewModel): Html {
  const hint = autocomplete === 'new-password' ? model.passwordHint : undefined;
  return field('password', label, model, html`type="password" autocomplete="${autocomplete}"`, hint);
}

function field(name: string, label: string, { problem }: AccountViewModel, attributes: Html, hint?: string): Html {
  const invalid = problem?.field === name && html`aria-invalid="true" aria-describedby="message" autofocus`;
  const hinted = hint && html`aria-describedby="${name}-hint"`;
  return html`<p class="field">
    <label for="${name}">${label}</label>
    <input id="${name}" name="${name}" ${attributes} required ${invalid || hinted} />
    ${hint && html`<small id="${name}-hint">${hint}</small>`}
  </p>`;
}

/** Tells a password manager whose password this is. */
function usernameHint(email: string): Html {
  return html`<input type="text" autocomplete="username" value="${email}" readonly hidden />`;
}

function linkForm(req: Request, path: string, { token, email }: LinkViewModel, controls: HtmlValue): Html {
  return postForm(req, path, [
    html`<input type="hidden" name="token" value="${token}" />`,
    usernameHint(email),
    controls,
  ]);
}

function sessionItem(req: Request, { handle, lastRequest, current }: AccountOverview['sessions'][number]): Html {
  const time = `${lastRequest.toISOString().slice(0, 16).replace('T', ' ')} UTC`;
  const controls = html`<input type="hidden" name="session" value="${handle}" />
    <button class="secondary" aria-label="End the session last used ${time}">End</button>`;
  return html`<li>
    <span>${current ? 'This browser' : 'Another browser'}<small>Last used ${time}</small></span>
    ${!current && postForm(req, PATHS.endSessions, controls)}
  </li>`;
}

function signInLink(req: Request, { loginPage }: AccountViewModel): Html {
  return html`<footer>${link(req, loginPage, 'Back to sign in')}</footer>`;
}

export function link(req: Request, path: string, text: string): Html {
  return html`<a href="${withinApp(req, path)}">${text}</a>`;
}
