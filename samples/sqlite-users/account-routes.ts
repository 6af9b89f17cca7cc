import { Router, urlencoded } from 'express';
import { Bean, Configuration } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import { Routes } from 'haricot/web';
import { Accounts } from './accounts.js';
import { formField } from './form-rules.js';
import { homePage, loginPage, passwordPage, signUpPage } from './pages/account-pages.js';

/** POST /login and POST /logout are missing here because the filter chain handles them. */
@Configuration()
export class AccountRoutes {
  @Bean(Routes, { inject: [Accounts] })
  accountRoutes(accounts: Accounts): Routes {
    return Router()
      .get('/', async (req, res) => res.send(homePage(req, { hasAdmin: (await accounts.admins()).length > 0 })))
      .get(['/login', '/signup'], (req, res, next) => (req.authentication ? res.redirect('/') : next()))
      .get('/login', (req, res) => res.send(loginPage(req)))
      .get('/signup', (req, res) => res.send(signUpPage(req)))
      .post('/signup', urlencoded(), async (req, res) => {
        const username = formField(req, 'username').trim();
        const password = formField(req, 'password');
        const problems = await accounts.signUp(username, password);
        if (problems) return res.status(422).send(signUpPage(req, username, problems));
        await req.login(username, password);
        res.redirect(303, '/?welcome');
      })
      .get('/password', (req, res) => res.send(passwordPage(req)))
      .post('/password', urlencoded(), async (req, res) => {
        const problems = await accounts.changePassword(req.authentication!.name, {
          current: formField(req, 'current'),
          password: formField(req, 'password'),
          sessionId: httpSessionOf(req).id,
        });
        if (problems) return res.status(422).send(passwordPage(req, problems));
        res.redirect(303, '/?changed');
      });
  }
}
