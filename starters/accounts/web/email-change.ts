import { isLocalUser, RememberMeAuthenticationToken, type UserDetailsService } from 'haricot/security';
import type { Letter } from '../mails/outbox.js';
import type { Account } from '../store/account-store.js';
import type { Endpoints } from './accounts-filter.js';
import { FormProblem } from './form-fields.js';
import { linkEndpoints } from './link-page.js';
import type { PageExchange } from './page-exchange.js';
import type { PageServices } from './page-services.js';
import { PATHS } from './paths.js';

/** Mails a link to the new address and a notice to the old. The user cannot tell whether the new one is taken. */
export async function requestEmailChange(
  services: PageServices,
  exchange: PageExchange,
  account: Account,
): Promise<void> {
  const { editor, outbox, properties } = services;
  const { email } = account;
  const newEmail = exchange.email();
  if (newEmail === email) throw new FormProblem('That is your address already.', 'email');
  await services.countMail(exchange, 'address notice', email);
  await services.countMail(exchange, 'address', newEmail);
  outbox.post(exchange.req, async (): Promise<Letter> => {
    if (await editor.store.find(newEmail)) {
      return { kind: 'alreadyRegistered', email: newEmail, path: PATHS.forgotPassword };
    }
    const link = { email, account, data: { newEmail } };
    const token = await editor.links.issue('change-email', link, properties.linkLifetime.millis);
    return { kind: 'confirmEmailChange', email: newEmail, newEmail, path: PATHS.confirmEmail, token };
  });
  outbox.post(exchange.req, () => ({ kind: 'emailChangeRequested', email, newEmail, path: PATHS.forgotPassword }));
}

/**
 * The link works for the account's user alone: in their session, or with their password. So a mistyped address does not
 * hand the account to a stranger, and nobody is tricked into adopting another person's account.
 */
export function confirmEmailEndpoints(services: PageServices, users: UserDetailsService): Endpoints {
  async function isLoggedIn({ req }: PageExchange, email: string): Promise<boolean> {
    const login = req.authentication;
    if (login?.name !== email || login.impersonator || login.transient) return false;
    return !(login instanceof RememberMeAuthenticationToken) && (await isLocalUser(req, users)) === true;
  }

  return linkEndpoints(services, {
    purpose: 'change-email',
    path: PATHS.confirmEmail,
    view: 'confirmEmail',
    notice: 'email-changed',
    async describe(exchange, { email, data }) {
      return { email: data.newEmail, asksForPassword: !(await isLoggedIn(exchange, email)) };
    },
    async prepare(exchange, { email, account, data: { newEmail } }) {
      const { req } = exchange;
      if (!(await isLoggedIn(exchange, email))) await services.provePassword(exchange, email, [account!.passwordHash]);
      return async () => {
        if (!(await services.editor.changeEmail(account!, newEmail))) return false;
        services.outbox.post(req, () => ({ kind: 'emailChanged', email, newEmail, path: '/' }));
        if (req.authentication?.name === email) await req.logout();
        return true;
      };
    },
  });
}
