import { randomUUID } from 'node:crypto';
import { httpSessionOf } from 'haricot/session';
import type { Letter } from '../mails/outbox.js';
import { MAX_OPEN_LINKS } from '../store/account-links.js';
import type { Endpoints } from './accounts-filter.js';
import { linkEndpoints } from './link-page.js';
import type { PageExchange } from './page-exchange.js';
import type { PageServices } from './page-services.js';
import { PATHS } from './paths.js';

/** The session attribute by which a browser's own sign-ups are recognized. */
const BROWSER = 'signUpBrowser';

/** A sign-up creates no account and blocks nobody. Its link creates the account, with a password of the link's reader. */
export function signUpEndpoints(services: PageServices): Endpoints {
  const { editor, passwords, outbox, views, properties } = services;
  const { links } = editor;

  async function signUp(exchange: PageExchange): Promise<void> {
    const email = exchange.email();
    const passwordHash = await services.newPasswordHash(exchange, email);
    await services.countMail(exchange, 'sign-up', email);
    const session = httpSessionOf(exchange.req);
    const browser = (session.get(BROWSER) as string | undefined) ?? randomUUID();
    session.set(BROWSER, browser);
    const { password } = exchange.fields;
    outbox.post(exchange.req, () => exchange.exclusively(email, () => record(email, password, passwordHash, browser)));
    exchange.finish('signup-sent', PATHS.signUp);
  }

  async function record(email: string, password: string, newHash: string, browser: string): Promise<Letter> {
    if (await editor.store.find(email)) return { kind: 'alreadyRegistered', email, path: PATHS.forgotPassword };
    // Sign-ups with one password share its hash, so that asking twice does not look like competition.
    const previous = (await links.signUps(email))[0]?.passwordHash;
    const passwordHash = previous && (await passwords.matches(password, previous)) ? previous : newHash;
    const link = { email, account: undefined, data: { passwordHash, browser } };
    const token = await links.issue('signup', link, properties.signupLinkLifetime.millis);
    return { kind: 'confirmSignUp', email, path: PATHS.confirmSignUp, token };
  }

  /** The passwords that wait for an address: that of this browser, and all. */
  async function candidates(
    { req }: PageExchange,
    email: string,
  ): Promise<{ own?: string; all: Set<string>; asksForPassword: boolean }> {
    const signUps = await links.signUps(email);
    const browser = httpSessionOf(req).get(BROWSER);
    const own = signUps.find((each) => browser !== undefined && each.browser === browser)?.passwordHash;
    const all = new Set(signUps.map((each) => each.passwordHash));
    return { own, all, asksForPassword: own === undefined && (all.size > 1 || signUps.length >= MAX_OPEN_LINKS) };
  }

  return {
    [`GET ${PATHS.signUp}`]: (exchange) => exchange.show((model) => views.signUp(exchange.req, model)),
    [`POST ${PATHS.signUp}`]: (exchange) =>
      exchange.submit(
        (model) => views.signUp(exchange.req, model),
        () => signUp(exchange),
      ),
    ...linkEndpoints(services, {
      purpose: 'signup',
      path: PATHS.confirmSignUp,
      view: 'confirmSignUp',
      notice: 'account-confirmed',
      async describe(exchange, { email }) {
        return { email, asksForPassword: (await candidates(exchange, email)).asksForPassword };
      },
      async prepare(exchange, { email, data }) {
        const { own, all, asksForPassword } = await candidates(exchange, email);
        const proven = asksForPassword ? await services.provePassword(exchange, email, all) : own;
        const account = { email, passwordHash: proven ?? data.passwordHash, enabled: true, roles: properties.roles };
        return () => editor.register(account, { isProven: proven !== undefined });
      },
    }),
  };
}
