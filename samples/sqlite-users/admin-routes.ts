import { Router, urlencoded, type RequestHandler } from 'express';
import { Bean, Configuration } from 'haricot';
import { Routes } from 'haricot/web';
import { Accounts } from './accounts.js';
import { formField } from './form-rules.js';
import { adminPage } from './pages/admin-page.js';

/** No route here checks a role: the chain's rule for /admin/** has done that. */
@Configuration()
export class AdminRoutes {
  @Bean(Routes, { inject: [Accounts] })
  adminRoutes(accounts: Accounts): Routes {
    const setEnabled =
      (enabled: boolean): RequestHandler =>
      async (req, res) => {
        const username = formField(req, 'username');
        const all = await accounts.list();
        const showError = (problem: string): unknown => res.status(422).send(adminPage(req, all, problem));
        if (!all.some((account) => account.username === username)) return showError('There is no such user.');
        if (username === req.authentication?.name) return showError('You cannot disable or enable yourself.');
        await accounts.setEnabled(username, enabled);
        res.redirect(303, enabled ? '/admin?enabled' : '/admin?disabled');
      };

    return Router()
      .get('/admin', async (req, res) => res.send(adminPage(req, await accounts.list())))
      .post('/admin/disable', urlencoded(), setEnabled(false))
      .post('/admin/enable', urlencoded(), setEnabled(true));
  }
}
