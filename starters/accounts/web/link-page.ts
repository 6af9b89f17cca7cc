import { hash } from 'node:crypto';
import { httpSessionOf } from 'haricot/session';
import type { Link, LinkPurpose } from '../store/account-links.js';
import type { AccountViewModel, View } from './account-views.js';
import type { Endpoints } from './accounts-filter.js';
import { FormProblem, queryOf } from './form-fields.js';
import type { PageExchange } from './page-exchange.js';
import type { PageServices } from './page-services.js';
import type { Notice } from './paths.js';

/** For this long, the browser that used a link is told the same result if it submits the form again. */
const REPEAT_MILLIS = 60_000;
const INVALID_LINK = 'This link has expired or has been used.';

/** What one kind of link does. */
export interface LinkAction<P extends LinkPurpose> {
  readonly purpose: P;
  readonly path: string;
  readonly view: 'confirmSignUp' | 'resetPassword' | 'confirmEmail';
  readonly notice: Notice;
  describe(exchange: PageExchange, link: Link<P>): Promise<{ email: string; asksForPassword: boolean }>;
  /** Checks the form before anything is spent, and returns the change, which resolves to whether it was made. */
  prepare(exchange: PageExchange, link: Link<P>): Promise<() => Promise<boolean>>;
}

/** The page that a mailed link opens, which spends nothing, and its form, which does. */
export function linkEndpoints<P extends LinkPurpose>(services: PageServices, action: LinkAction<P>): Endpoints {
  const { editor, views, passwords, oneTimeValues } = services;
  const { purpose, path, notice } = action;

  async function view(exchange: PageExchange, token: string, model: AccountViewModel): Promise<Awaited<View>> {
    const link = await editor.links.peek(purpose, token);
    if (!link) return views.invalidLink(exchange.req, model);
    return views[action.view](exchange.req, { ...model, ...(await action.describe(exchange, link)), token });
  }

  async function open(exchange: PageExchange): Promise<void> {
    const token = queryOf(exchange.req).get('token') ?? '';
    const link = await editor.links.peek(purpose, token);
    const render = (model: AccountViewModel): View => view(exchange, token, model);
    if (!link) return exchange.reject(render, new FormProblem(INVALID_LINK, 'token'));
    await exchange.show(render, await action.describe(exchange, link));
  }

  async function spend(exchange: PageExchange): Promise<void> {
    const { token } = exchange.fields;
    const repeatKey = repeatKeyOf(exchange, purpose);
    const link = await editor.links.peek(purpose, token);
    if (!link) {
      if (await isRepeat(exchange, await oneTimeValues.peek(repeatKey))) return;
      throw new FormProblem(INVALID_LINK, 'token');
    }
    const { email } = await action.describe(exchange, link);
    const change = await action.prepare(exchange, link);
    if (exchange.dryRun) return;
    const consume = async (): Promise<boolean> => !!(await editor.links.consume(purpose, token)) && change();
    if (!(await exchange.exclusively(link.email, consume))) throw new FormProblem(INVALID_LINK, 'token');
    await oneTimeValues.put(repeatKey, email, REPEAT_MILLIS);
  }

  /** A repeat with another password has not set it, and must not be told so. */
  async function isRepeat(exchange: PageExchange, email: string | undefined): Promise<boolean> {
    const account = email && (await editor.store.find(email));
    if (!account) return false;
    return purpose !== 'reset' || passwords.matches(exchange.fields.password, account.passwordHash);
  }

  return {
    [`GET ${path}`]: open,
    [`POST ${path}`]: (exchange) =>
      exchange.submit(
        (model) => view(exchange, exchange.fields.token, model),
        async () => {
          // The second half of a double click waits for the result of the first.
          await exchange.exclusively(hash('sha256', exchange.fields.token), () => spend(exchange));
          exchange.finish(notice);
        },
      ),
  };
}

/** Names this browser's use of a link. A change of address ends the session, so there the IP address stands for it. */
export function repeatKeyOf({ req, fields }: PageExchange, purpose: LinkPurpose): string {
  const browser = (purpose !== 'change-email' && httpSessionOf(req).id) || req.ip;
  return `accounts ${hash('sha256', `${purpose} ${browser} ${fields.token}`)}`;
}
