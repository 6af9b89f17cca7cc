import type { Request } from 'express';
import { lastAuthenticationFailure } from 'haricot/security';
import type { Problems } from '../form-rules.js';
import { field, form } from './forms.js';
import { html } from './html.js';
import { notice, page } from './layout.js';

const NEW_PASSWORD = { name: 'password', autocomplete: 'new-password', hint: 'From 8 to 72 characters.' } as const;

// A disabled account fails whatever the password, so a separate message would reveal its status to anyone.
const LOGIN_FAILED = 'Wrong username or password, or the account is disabled.';
const FAILURES: Record<string, string> = { BadCredentialsException: LOGIN_FAILED, DisabledException: LOGIN_FAILED };

export function loginPage(req: Request): string {
  const failure = 'error' in req.query && lastAuthenticationFailure(req);
  const fields = [
    field({ name: 'username', label: 'Username', autocomplete: 'username' }),
    field({ name: 'password', label: 'Password', autocomplete: 'current-password' }),
  ];
  const content = html`<h1>Sign in</h1>
    <p class="lead">Good to see you again.</p>
    ${failure && html`<p role="alert">${FAILURES[failure.name] ?? 'Signing in failed. Try again in a moment.'}</p>`}
    ${notice(req, { logout: 'You are signed out.', expired: 'Your account has changed, so you were signed out.' })}
    ${form(req, '/login', ...fields, html`<button>Sign in</button>`)}
    <p class="aside">New here? <a href="/signup">Create an account</a></p>`;
  return page('Sign in', content);
}

export function signUpPage(req: Request, username = '', problems: Problems = {}): string {
  const fields = [
    field({
      name: 'username',
      label: 'Username',
      autocomplete: 'username',
      value: username,
      problem: problems.username,
    }),
    field({ ...NEW_PASSWORD, label: 'Password', problem: problems.password }),
  ];
  const content = html`<h1>Create an account</h1>
    <p class="lead">A name and a password are all it takes.</p>
    ${form(req, '/signup', ...fields, html`<button>Create account</button>`)}
    <p class="aside">Have one already? <a href="/login">Sign in</a></p>`;
  return page('Create an account', content);
}

export function homePage(req: Request, { hasAdmin }: { hasAdmin: boolean }): string {
  const { name, authorities } = req.authentication!;
  const adminHint = html`<p class="aside">
    There is no admin yet. To become one, restart the app with <code>--accounts.admin=</code> and your username.
  </p>`;
  const content = html`<h1>Hello, <bdi>${name}</bdi></h1>
    <p class="lead">Restart the app and reload this page: you will still be signed in.</p>
    ${notice(req, {
      welcome: 'Your account is ready.',
      changed: 'Your password is changed, and your other sessions have ended.',
    })}
    <h2>Your authorities</h2>
    <ul class="tags">
      ${authorities.map((authority) => html`<li class="tag">${authority}</li>`)}
    </ul>
    ${!hasAdmin && adminHint}`;
  return page('Home', content, req);
}

export function passwordPage(req: Request, problems: Problems = {}): string {
  const fields = [
    field({ name: 'current', label: 'Current password', autocomplete: 'current-password', problem: problems.current }),
    field({ ...NEW_PASSWORD, label: 'New password', problem: problems.password }),
  ];
  const content = html`<h1>Change your password</h1>
    <p class="lead">This signs you out everywhere but here.</p>
    ${form(req, '/password', ...fields, html`<button>Change password</button>`)}`;
  return page('Change your password', content, req);
}
