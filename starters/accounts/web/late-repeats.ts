import { getParameter, sendRedirect } from 'haricot/security';
import { httpSessionOf } from 'haricot/session';
import type { Endpoints } from './accounts-filter.js';
import { repeatKeyOf } from './link-page.js';
import type { PageExchange } from './page-exchange.js';
import type { PageServices } from './page-services.js';
import { PATHS } from './paths.js';

/**
 * Two forms end the session, and with it their CSRF token. Their second submit would be told that the form had expired
 * and nothing was changed, so it is sent to the login page before that check. This changes nothing.
 */
export function lateRepeats({ oneTimeValues }: PageServices): Endpoints {
  return {
    [`POST ${PATHS.deleteAccount}`]: (exchange, chain) =>
      isFormWithoutSession(exchange) ? sendRedirect(exchange.req, exchange.res, exchange.site.loginPage) : chain(),
    async [`POST ${PATHS.confirmEmail}`](exchange, chain) {
      if (!isFormWithoutSession(exchange)) return chain();
      exchange.fields.token = (await getParameter(exchange.req, 'token')) ?? '';
      const isRepeat = await oneTimeValues.peek(repeatKeyOf(exchange, 'change-email'));
      return isRepeat ? exchange.finish('email-changed') : chain();
    },
  };
}

function isFormWithoutSession({ req }: PageExchange): boolean {
  return !!req.is('urlencoded') && !req.headers.authorization && !httpSessionOf(req).exists;
}
