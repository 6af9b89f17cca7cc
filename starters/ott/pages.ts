import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import {
  AnonymousAuthenticationToken,
  type Filter,
  type FilterChain,
  getParameter,
  html,
  type LoginPageSection,
  postForm,
  requestMatcher,
  type RequestMatcher,
  SecurityContextHolder,
  type SelfDescription,
  sendPage,
} from 'haricot/security';

export const SENT_FLAG = 'ott-sent';

/** A second click would revoke the token that the first requested, or drop the response that carries the login. */
const SUBMIT_ONCE = `for (const { form } of document.querySelectorAll('[data-ott-submit]')) {
  let blockedUntil = 0;
  form.addEventListener('submit', (event) => {
    if (Date.now() < blockedUntil) event.preventDefault();
    else blockedUntil = Date.now() + 10000;
  });
  addEventListener('pageshow', (event) => event.persisted && (blockedUntil = 0));
}`;

/** The form that asks for a token. A user who is adding a factor finds the name filled in. */
export function requestTokenSection(generatingUrl: string): LoginPageSection {
  return {
    messages: { [SENT_FLAG]: { text: 'If that account exists, a sign-in link is on its way.' } },
    script: SUBMIT_ONCE,
    factor: 'FACTOR_OTT',
    render(req) {
      const login = SecurityContextHolder.context.authentication;
      const username = login && !(login instanceof AnonymousAuthenticationToken) ? login.name : '';
      return postForm(
        req,
        generatingUrl,
        html`<p class="field">
            <label for="ott-username">Username</label>
            <input
              type="text"
              id="ott-username"
              name="username"
              value="${username}"
              autocomplete="username"
              autocapitalize="none"
              spellcheck="false"
              required
            />
          </p>
          <button type="submit" class="secondary" data-ott-submit>Send me a sign-in link</button>`,
      );
    },
  };
}

/** Serves the page that a link opens. It only fills in a form, so a mail scanner that follows the link spends nothing. */
export class DefaultOneTimeTokenSubmitPageGeneratingFilter implements Filter {
  private readonly matcher: RequestMatcher;

  constructor(
    pageUrl: string,
    private readonly loginProcessingUrl: string,
  ) {
    this.matcher = requestMatcher('GET', pageUrl);
  }

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    return this.matcher.matches(req) ? this.send(req, res) : chain();
  }

  describe(): SelfDescription {
    return { endpoints: [this.matcher.description] };
  }

  private async send(req: Request, res: Response): Promise<void> {
    const token = (await getParameter(req, 'token')) ?? '';
    const controls = html`<p class="field">
        <label for="token">One-time token</label>
        <input
          type="text"
          id="token"
          name="token"
          value="${token}"
          autocomplete="off"
          autocapitalize="none"
          spellcheck="false"
          required
        />
      </p>
      <button type="submit" data-ott-submit>Sign in</button>`;
    // The URL and the page hold the token, so keep it out of caches and of the next request's Referer.
    res.setHeader('Cache-Control', 'no-store');
    res.setHeader('Referrer-Policy', 'strict-origin');
    const content = postForm(req, this.loginProcessingUrl, controls);
    sendPage(res, { title: 'Finish signing in', content, scripts: [SUBMIT_ONCE] });
  }
}
