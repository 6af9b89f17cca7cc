import type { Request, Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import {
  AbstractAuthenticationProcessingFilter,
  type Authentication,
  type Filter,
  type FilterChain,
  getParameter,
  html,
  type Html,
  postForm,
  requestMatcher,
  SecurityContextHolder,
  type SelfDescription,
  sendPage,
  Throttle,
} from 'haricot/security';
import { type CodeProvider, CodeToken } from './codes.js';

const SEND_URL = '/login/code/send';

/** The section of the login page. */
export function sendCodeForm(req: Request): Html {
  return postForm(
    req,
    SEND_URL,
    html`<p class="field">
        <label for="code-username">Username</label>
        <input type="text" id="code-username" name="username" autocomplete="username" required />
      </p>
      <button type="submit" class="secondary">Text me a code</button>`,
  );
}

/** Sends a code, and responds with the page that asks for it. */
export class SendCodeFilter implements Filter {
  private readonly matcher = requestMatcher('POST', SEND_URL);
  private readonly throttle = new Throttle('texted codes', { perAccount: 3, perAddress: 30, windowSeconds: 900 });

  constructor(
    private readonly provider: CodeProvider,
    private readonly loginUrl: string,
    private readonly logger: Logger,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    return this.matcher.matches(req) ? this.send(req, res) : chain();
  }

  describe(): SelfDescription {
    return { endpoints: [this.matcher.description] };
  }

  private async send(req: Request, res: Response): Promise<void> {
    const username = (await getParameter(req, 'username')) ?? '';
    await this.throttle.count(req, username);
    // Not awaited, so that the time of the response does not tell who has an account.
    if (!SecurityContextHolder.context.dryRun) {
      this.provider.sendCode(username).catch((error) => this.logger.error('A login code could not be sent', error));
    }
    const fields = html`<input type="hidden" name="username" value="${username}" />
      <p class="field">
        <label for="code">Code</label>
        <input type="text" id="code" name="code" inputmode="numeric" autocomplete="one-time-code" required autofocus />
      </p>
      <button type="submit">Sign in</button>`;
    sendPage(res, {
      title: 'Enter your code',
      content: [
        html`<p>If ${username} has an account, a code is on its way.</p>`,
        postForm(req, this.loginUrl, fields),
      ],
    });
  }
}

/** Reads the code. The session, throttling and events are the chain's. */
export class CodeLoginFilter extends AbstractAuthenticationProcessingFilter {
  async attemptAuthentication(req: Request): Promise<Authentication> {
    const [principal, credentials] = [await getParameter(req, 'username'), await getParameter(req, 'code')];
    return this.authenticate(req, new CodeToken({ principal, credentials }));
  }

  override describe(): SelfDescription {
    return { ...super.describe(), loginFields: { username: 'username', password: 'code' } };
  }
}
