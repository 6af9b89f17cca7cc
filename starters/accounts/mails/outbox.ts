import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Request } from 'express';
import type { Awaitable, Logger } from 'haricot';
import type { MailSender } from 'haricot/mail';
import { SecurityContextHolder } from 'haricot/security';
import type { AccountMails } from './account-mails.js';

const CLOSE_TIMEOUT_MILLIS = 5000;

/** A mail to send: which text, to whom, and the path of its link. */
export interface Letter {
  readonly kind: keyof AccountMails;
  readonly email: string;
  readonly path: string;
  readonly token?: string;
  readonly newEmail?: string;
}

/** Prepares and sends mails after the response, so that neither it nor its timing depends on who has an account. */
export class Outbox {
  readonly #inFlight = new Set<Promise<void>>();

  constructor(
    private readonly sender: MailSender,
    private readonly texts: AccountMails,
    private readonly baseUrlFor: (req: Request) => string,
    private readonly logger: Logger,
  ) {}

  /** Once the response has left, calls `prepare` and sends what it returns. A failure is one line in the log. */
  post(req: Request, prepare: () => Awaitable<Letter | undefined>): void {
    if (SecurityContextHolder.context.dryRun) return;
    const baseUrl = this.baseUrlFor(req);
    const deliver = (): Promise<void> => this.#deliver(baseUrl, prepare);
    const task = finished(req.res!).then(deliver, deliver);
    this.#inFlight.add(task);
    void task.then(() => this.#inFlight.delete(task));
  }

  /** Waits briefly for the mails in flight. */
  async close(): Promise<void> {
    const timer = new AbortController();
    await Promise.race([Promise.all(this.#inFlight), sleep(CLOSE_TIMEOUT_MILLIS, undefined, timer)]);
    timer.abort();
    if (this.#inFlight.size === 0) return;
    this.logger.warn(`The app closed with ${this.#inFlight.size} account mail(s) unsent. Their users can ask again.`);
  }

  async #deliver(baseUrl: string, prepare: () => Awaitable<Letter | undefined>): Promise<void> {
    let letter: Letter | undefined;
    try {
      letter = await prepare();
      if (!letter) return;
      const { kind, email, path, token, newEmail } = letter;
      const link = baseUrl + path + (token ? `?token=${token}` : '');
      await this.sender.send({ ...(await this.texts[kind]({ email, link, newEmail })), to: email });
    } catch (error) {
      this.logger.error(`An account mail could not be sent, and its user can ask again: ${reasonOf(error, letter)}`);
    }
  }
}

/** A database driver's message may quote a hash, and a mailer's the token. */
function reasonOf(error: unknown, letter: Letter | undefined): string {
  const { code, name, message } = Object(error) as Partial<NodeJS.ErrnoException>;
  if (!letter) return `its account could not be read or its link stored (${code ?? name})`;
  const text = String(message || (code ?? error)).replace(/\s+/g, ' ');
  return letter.token ? text.replaceAll(letter.token, '[token]') : text;
}
