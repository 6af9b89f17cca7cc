import { Router } from 'express';
import { createAccount } from './accounts.js';

const loggedIn = (req, res, next) => (req.isAuthenticated() ? next() : res.redirect('/login'));

/** Written for Passport and express-session. Both before.js and after.js serve them as they are. */
export const routes = Router()
  .get('/', (req, res) => {
    req.session.visits = (req.session.visits ?? 0) + 1;
    req.session.save(() => res.json({ visits: req.session.visits, guest: req.isUnauthenticated() }));
  })
  .get('/login', (_req, res) =>
    res.send('<form method="post"><input name="email"><input name="password" type="password"><button>Log in</button>'),
  )
  .get('/me', loggedIn, (req, res) => res.json({ id: req.user.id, email: req.user.email }))
  .post('/signup', (req, res, next) => {
    createAccount(String(req.body.email), String(req.body.password)).then((account) => {
      if (!account) return res.sendStatus(409);
      req.login(account, (error) => (error ? next(error) : res.redirect('/me')));
    }, next);
  })
  .post('/logout', (req, res, next) => req.logout((error) => (error ? next(error) : res.redirect('/'))));
