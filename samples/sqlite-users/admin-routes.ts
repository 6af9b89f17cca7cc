import { Router, type Request, type RequestHandler, type Response } from 'express';
import { Bean, Configuration } from 'haricot';
import { Accounts, type AccountSummary } from 'haricot/accounts';
import { getParameter, html, sendPage, withinApp, type HtmlValue } from 'haricot/security';
import 'haricot/session';
import { Routes } from 'haricot/web';
import { adminPage } from './pages.js';

const PAGE_SIZE = 100;

declare module 'haricot/session' {
  interface SessionData {
    /** What the last form did. The next page shows it and removes it, so that a reload does not repeat it. */
    adminNotice: { name: string; result: string };
  }
}

/** No route here checks a role: the chain's rule for /admin/** has done that. */
@Configuration()
export class AdminRoutes {
  @Bean(Routes, { inject: [Accounts] })
  adminRoutes(accounts: Accounts): Routes {
    async function show(req: Request, res: Response, message: HtmlValue): Promise<void> {
      const after = typeof req.query.after === 'string' ? req.query.after : undefined;
      const users = await accounts.list({ after, limit: PAGE_SIZE });
      sendPage(res, adminPage(req, users, message, users[PAGE_SIZE - 1]?.email));
    }

    function action(result: string, change: (account: AccountSummary) => Promise<boolean>): RequestHandler {
      return async (req, res) => {
        const reject = (problem: string): Promise<void> =>
          show(req, res.status(422), html`<p role="alert">${problem}</p>`);
        const account = await accounts.find((await getParameter(req, 'username')) ?? '');
        if (!account) return reject('There is no such user.');
        if (account.email === req.authentication?.name) return reject('You cannot change your own account here.');
        if (!(await change(account))) return reject(`${account.email} has just been changed elsewhere. Try again.`);
        req.session.adminNotice = { name: account.email, result };
        res.redirect(303, withinApp(req, '/admin'));
      };
    }

    const disable = action('is disabled', (account) => accounts.setEnabled(account.email, false));
    const enable = action('can sign in again', (account) => accounts.setEnabled(account.email, true));
    const promote = action('is an admin', (account) => accounts.setRoles(account.email, [...account.roles, 'ADMIN']));
    return Router()
      .get('/admin', (req, res) => {
        const notice = req.session.adminNotice;
        delete req.session.adminNotice;
        return show(req, res, notice && html`<p role="status"><bdi>${notice.name}</bdi> ${notice.result}.</p>`);
      })
      .post('/admin/disable', disable)
      .post('/admin/enable', enable)
      .post('/admin/promote', promote);
  }
}
