import type { Request } from 'express';
import { Html, markupOf } from '../pages/html.js';
import { lastAttempt } from '../pages/last-attempt.js';
import { postForm } from '../pages/page.js';

export interface PasswordFormOptions {
  action: string;
  usernameLabel: string;
  usernameParameter: string;
  passwordParameter: string;
  /** With this, the form has a "Remember me" box. */
  rememberMeParameter: string | undefined;
  /** Whether the page shows a message above the form. */
  hasMessage: boolean;
}

/** Form login's section of the generated login page. */
export function passwordForm(req: Request, options: PasswordFormOptions): Html {
  const { action, usernameParameter, passwordParameter, rememberMeParameter, hasMessage } = options;
  const { username } = hasMessage ? lastAttempt(req) : {};
  // Focus starts in the first empty field, so a screen reader would pass over a message that the field does not point at.
  const focus = hasMessage ? ' autofocus aria-describedby="message"' : ' autofocus';
  const controls = `<p class="field"><label for="username">${markupOf(options.usernameLabel)}</label><br>
<input type="text" id="username" name="${markupOf(usernameParameter)}" autocomplete="username" autocapitalize="none" spellcheck="false" required${username ? ` value="${markupOf(username)}"` : focus}></p>
<p class="field"><label for="password">Password</label><br>
<input type="password" id="password" name="${markupOf(passwordParameter)}" autocomplete="current-password" required${username ? focus : ''}></p>
${rememberMeParameter ? rememberMeBox(rememberMeParameter) : ''}<button type="submit">Sign in</button>`;
  return postForm(req, action, new Html(controls));
}

function rememberMeBox(parameter: string): string {
  return `<p class="choice"><input type="checkbox" id="remember-me" name="${markupOf(parameter)}">
<label for="remember-me">Remember me</label></p>\n`;
}
