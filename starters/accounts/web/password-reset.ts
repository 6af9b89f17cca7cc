import { httpSessionOf } from 'haricot/session';
import type { Letter } from '../mails/outbox.js';
import type { Endpoints } from './accounts-filter.js';
import { linkEndpoints } from './link-page.js';
import type { PageExchange } from './page-exchange.js';
import type { PageServices } from './page-services.js';
import { PATHS } from './paths.js';

/** A reset sets a password and logs nobody in, so it cannot skip a second factor. */
export function passwordResetEndpoints(services: PageServices): Endpoints {
  const { editor, outbox, views, properties } = services;

  async function request(exchange: PageExchange): Promise<void> {
    const email = exchange.email();
    await services.countMail(exchange, 'reset', email);
    // The lock lets a sign-up that was made just before finish first.
    outbox.post(exchange.req, () => exchange.exclusively(email, () => issueLink(email)));
    exchange.finish('reset-sent', PATHS.forgotPassword);
  }

  /** The owner of an address for which only sign-ups wait gets a link too, and takes the address with it. */
  async function issueLink(email: string): Promise<Letter | undefined> {
    const account = await editor.store.find(email);
    const mayReset = account ? account.enabled : (await editor.links.signUps(email)).length > 0;
    if (!mayReset) return undefined;
    const token = await editor.links.issue('reset', { email, account, data: {} }, properties.linkLifetime.millis);
    return { kind: 'resetPassword', email, path: PATHS.resetPassword, token };
  }

  return {
    [`GET ${PATHS.forgotPassword}`]: (exchange) => exchange.show((model) => views.forgotPassword(exchange.req, model)),
    [`POST ${PATHS.forgotPassword}`]: (exchange) =>
      exchange.submit(
        (model) => views.forgotPassword(exchange.req, model),
        () => request(exchange),
      ),
    ...linkEndpoints(services, {
      purpose: 'reset',
      path: PATHS.resetPassword,
      view: 'resetPassword',
      notice: 'password-reset',
      describe: (_exchange, { email }) => Promise.resolve({ email, asksForPassword: true }),
      async prepare(exchange, { email, account }) {
        const passwordHash = await services.newPasswordHash(exchange, email);
        if (!account) {
          const created = { email, passwordHash, enabled: true, roles: properties.roles };
          return () => editor.register(created, { isProven: true });
        }
        const { authentication } = exchange.req;
        const isOwnSession = authentication?.name === email && !authentication.impersonator;
        const except = isOwnSession ? httpSessionOf(exchange.req).id : undefined;
        return () => editor.resetPassword(account, passwordHash, except);
      },
    }),
  };
}
