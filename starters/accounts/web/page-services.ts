import { hash } from 'node:crypto';
import { Throttle } from 'haricot/security';
import type { OneTimeValues } from 'haricot/session';
import type { AccountEditor } from '../account-editor.js';
import type { AccountsProperties } from '../accounts-properties.js';
import type { Outbox } from '../mails/outbox.js';
import type { Passwords } from '../passwords.js';
import type { AccountViews } from './account-views.js';
import { FormProblem } from './form-fields.js';
import type { PageExchange } from './page-exchange.js';

const WINDOW_SECONDS = 900;

/** What the pages of all chains work with. */
export class PageServices {
  /** Limits the passwords that the holder of a link can try. */
  readonly #guesses = new Throttle('account links', { perAccount: 10, perAddress: 100, windowSeconds: WINDOW_SECONDS });

  constructor(
    readonly editor: AccountEditor,
    readonly passwords: Passwords,
    readonly outbox: Outbox,
    readonly views: AccountViews,
    readonly properties: AccountsProperties,
    readonly oneTimeValues: OneTimeValues,
  ) {}

  /** Counts a request for a mail, whether or not one will be sent. Kinds count apart, so sign-ups cannot block a reset. */
  async countMail({ req }: PageExchange, kind: string, email: string): Promise<void> {
    const { mailsPerRecipient: perAccount, mailsPerClient: perAddress } = this.properties;
    // A throttle ignores accents. Requests for a look-alike would use up the owner's mails and send the owner no link.
    const recipient = hash('sha256', email);
    await new Throttle(`${kind} mails`, { perAccount, perAddress, windowSeconds: WINDOW_SECONDS }).count(
      req,
      recipient,
    );
  }

  /** The hash of the form's password, if that is acceptable as a new one. */
  async newPasswordHash({ fields }: PageExchange, email: string): Promise<string> {
    const { passwordHash, problem } = await this.passwords.hashNew(fields.password, email);
    if (problem !== undefined) throw new FormProblem(problem, 'password');
    return passwordHash;
  }

  /** The first of these hashes that the form's password matches. */
  async provePassword({ req, fields }: PageExchange, email: string, hashes: Iterable<string>): Promise<string> {
    if (fields.password === '') throw new FormProblem('Enter your password.', 'password');
    await this.#guesses.count(req, email);
    for (const hash of hashes) if (await this.passwords.matches(fields.password, hash)) return hash;
    throw new FormProblem('That is not the right password.', 'password');
  }
}
