import { Router } from 'express';
import { Bean, Configuration, loggerFor, type Logger } from 'haricot';
import { CsrfException } from 'haricot/security';
import { ErrorHandler, Routes } from 'haricot/web';
import { errorPage } from './pages/layout.js';
import { ICON, STYLE } from './pages/style.js';

/** The style sheet, the icon, and a page for each thing that can go wrong. It comes last, for its 404. */
@Configuration()
export class SiteRoutes {
  @Bean(Routes)
  siteRoutes(): Routes {
    return Router()
      .get('/style.css', (_req, res) => res.type('css').send(STYLE))
      .get('/icon.svg', (_req, res) => res.type('svg').send(ICON))
      .all('/denied', (_req, res) => {
        const page =
          res.locals.accessDeniedException instanceof CsrfException
            ? errorPage('That form has expired', 'Nothing was changed. Open the page again, and send it once more.')
            : errorPage('For admins only', 'Your account may not open this page.');
        res.status(403).send(page);
      })
      .use((_req, res) => res.status(404).send(errorPage('No such page', 'Check the address for typos.')));
  }

  @Bean(ErrorHandler, { inject: [loggerFor('accounts')] })
  failurePage(logger: Logger): ErrorHandler {
    return (error: Error & { status?: number; code?: string; headers?: object }, req, res, next) => {
      if (res.headersSent || (error.status ?? 500) < 500) return next(error);
      // Do not log the message: a database error can quote a row.
      logger.error(`${req.method} ${JSON.stringify(req.path)} failed: ${error.code ?? error.name}`);
      res.set(error.headers ?? {});
      res.status(error.status ?? 500).send(errorPage('That did not work', 'The fault is ours. Try again in a moment.'));
    };
  }
}
