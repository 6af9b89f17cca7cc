import { hash } from 'node:crypto';
import type { Request } from 'express';
import {
  AccessDeniedException,
  isLocalUser,
  LoginThrottledError,
  RememberMeAuthenticationToken,
  requireFreshLogin,
  type UserDetailsService,
} from 'haricot/security';
import { httpSessionOf } from 'haricot/session';
import type { Account } from '../store/account-store.js';
import type { AccountOverview } from './account-views.js';
import type { Endpoints } from './accounts-filter.js';
import { requestEmailChange } from './email-change.js';
import { FormProblem } from './form-fields.js';
import type { PageExchange } from './page-exchange.js';
import type { PageServices } from './page-services.js';
import { type Notice, PATHS } from './paths.js';

const CHANGED_MEANWHILE = 'Your account has just been changed elsewhere. Reload the page and try again.';

/** The page `/account` and its forms, each of which needs a fresh login. */
export function accountEndpoints(services: PageServices, users: UserDetailsService): Endpoints {
  const { editor, passwords, outbox, views } = services;

  async function accountOf(name: string): Promise<Account> {
    const account = await editor.store.find(name);
    if (!account?.enabled) throw new AccessDeniedException('This is only for the accounts of this site.');
    return account;
  }

  async function overviewOf(req: Request, { email }: Account): Promise<AccountOverview> {
    const { id } = httpSessionOf(req);
    const sessions = (await editor.sessions.getAllSessions(email))
      .map(({ sessionId, lastRequest }) => ({ handle: handleOf(sessionId), lastRequest, current: sessionId === id }))
      .sort((a, b) => Number(b.current) - Number(a.current));
    const credentials = editor.credentialStores().flatMap(({ title, page }) => (page ? [{ title, page }] : []));
    return { email, sessions, credentials };
  }

  /** A remembered user and an impersonating admin may look. Anyone else needs a login of their own, of any age. */
  async function show(exchange: PageExchange): Promise<void> {
    const { req } = exchange;
    const login = req.authentication;
    const mayLook = login && !login.transient && (login.impersonator ?? login instanceof RememberMeAuthenticationToken);
    const isShown = mayLook && (await isLocalUser(req, users));
    const { name } = isShown ? login : await requireFreshLogin(req, { users, maxAgeSeconds: Infinity });
    const overview = await overviewOf(req, await accountOf(name));
    await exchange.show((model) => views.account(req, { ...model, ...overview }), overview);
  }

  function form(notice: Notice, change: (exchange: PageExchange, account: Account) => Promise<void>) {
    return async (exchange: PageExchange): Promise<void> => {
      const { req } = exchange;
      const account = await accountOf((await requireFreshLogin(req, { users, returnTo: PATHS.account })).name);
      await exchange.submit(
        async (model) => views.account(req, { ...model, ...(await overviewOf(req, account)) }),
        async () => {
          await change(exchange, account);
          exchange.finish(notice, notice === 'account-deleted' ? exchange.site.loginPage : PATHS.account);
        },
      );
    };
  }

  /** Makes a change, unless a reset has ended this session since the request began, as a slow body would allow. */
  async function commit(exchange: PageExchange, email: string, change: () => Promise<boolean>): Promise<void> {
    if (exchange.dryRun) return;
    const { id } = httpSessionOf(exchange.req);
    const isDone = await exchange.exclusively(email, async () => {
      const sessions = await editor.sessions.getAllSessions(email, { includeExpired: true });
      return !sessions.some(({ sessionId, expired }) => sessionId === id && expired) && change();
    });
    if (!isDone) throw new FormProblem(CHANGED_MEANWHILE, undefined, 409);
  }

  async function changePassword(exchange: PageExchange, account: Account): Promise<void> {
    const { req, fields } = exchange;
    const { email } = account;
    const passwordHash = await services.newPasswordHash(exchange, email);
    await commit(exchange, email, async () => {
      if (!(await editor.changePassword(account, passwordHash, httpSessionOf(req).id))) {
        // The first half of a double click may have set this very password.
        return passwords.matches(fields.password, (await editor.store.find(email))?.passwordHash);
      }
      try {
        await services.countMail(exchange, 'password notice', email);
        outbox.post(req, () => ({ kind: 'passwordChanged', email, path: PATHS.forgotPassword }));
      } catch (error) {
        if (!(error instanceof LoginThrottledError)) throw error;
      }
      return true;
    });
  }

  async function changeEmail(exchange: PageExchange, account: Account): Promise<void> {
    await commit(exchange, account.email, () => Promise.resolve(true));
    await requestEmailChange(services, exchange, account);
  }

  /** Ends the session that the field `session` names, or without it all others. A cookie names no session, so all end. */
  function endSessions(exchange: PageExchange, { email }: Account): Promise<void> {
    const { session: handle } = exchange.fields;
    return commit(exchange, email, async () => {
      if (handle === '') {
        await editor.endLogins(email, httpSessionOf(exchange.req).id);
        return true;
      }
      const sessions = await editor.sessions.getAllSessions(email);
      const session = sessions.find(({ sessionId }) => handleOf(sessionId) === handle);
      await editor.forgetBrowsers(email);
      await session?.expireNow();
      return true;
    });
  }

  async function deleteAccount(exchange: PageExchange, account: Account): Promise<void> {
    const { email } = account;
    await commit(exchange, email, () => editor.delete(account)).catch(async (error: unknown) => {
      // The first half of a double click may have deleted it.
      if (!(error instanceof FormProblem) || (await editor.store.find(email))) throw error;
    });
    await exchange.req.logout();
  }

  return {
    [`GET ${PATHS.account}`]: show,
    [`POST ${PATHS.changePassword}`]: form('password-changed', changePassword),
    [`POST ${PATHS.changeEmail}`]: form('email-sent', changeEmail),
    [`POST ${PATHS.endSessions}`]: form('sessions-ended', endSessions),
    [`POST ${PATHS.deleteAccount}`]: form('account-deleted', deleteAccount),
  };
}

function handleOf(sessionId: string): string {
  return hash('sha256', `session handle ${sessionId}`).slice(0, 24);
}
