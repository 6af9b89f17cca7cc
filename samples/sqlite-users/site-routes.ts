import { Router } from 'express';
import { Bean, Configuration } from 'haricot';
import { sendPage, sendRedirect } from 'haricot/security';
import { Routes } from 'haricot/web';
import { homePage, STYLE } from './pages.js';

/** /login, /logout, /signup, /password/forgot and /account are missing here because the starters serve them. */
@Configuration()
export class SiteRoutes {
  @Bean(Routes)
  siteRoutes(): Routes {
    return Router()
      .get('/', (req, res) => sendPage(res, homePage(req)))
      .get('/api/me', (req, res) => res.json({ name: req.authentication!.name }))
      .get('/password', (req, res) => sendRedirect(req, res, '/account'))
      .get('/style.css', (_req, res) => res.type('css').send(STYLE));
  }
}
