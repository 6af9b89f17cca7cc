import { mkdtempSync, readdirSync, rmdirSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Logger } from 'haricot';
import { checkMail, type Mail, MailSender } from './mail-sender.js';

/** Writes each mail as a text file, for development. Mails hold links that log in, so the folder is private. */
export class FileMailSender extends MailSender {
  readonly #logger: Logger;
  #folder = createFolder();
  #count = 0;

  constructor(logger: Logger) {
    super();
    this.#logger = logger;
    logger.info(`Mail is not sent, as spring.mail.host is not set. It is written to the folder ${this.#folder}`);
  }

  // eslint-disable-next-line @typescript-eslint/require-await -- a bad mail rejects, as it does with SMTP
  async send(mail: Mail): Promise<void> {
    checkMail(mail);
    if (!this.#hasFolder()) this.#folder = createFolder();
    const file = join(this.#folder, `${String(++this.#count).padStart(4, '0')}.txt`);
    const subject = mail.subject.replaceAll(/[\r\n]+/g, ' ');
    writeFileSync(file, `To: ${mail.to}\nSubject: ${subject}\n\n${mail.text}\n`, { mode: 0o600, flag: 'wx' });
    this.#logger.info(`A mail was written to ${file}`);
  }

  /** Removes the folder if it is empty, so that restarts leave no litter. */
  close(): void {
    if (this.#hasFolder() && readdirSync(this.#folder).length === 0) rmdirSync(this.#folder);
  }

  /** The system may clear its temporary files while the app runs. */
  #hasFolder(): boolean {
    return statSync(this.#folder, { throwIfNoEntry: false }) !== undefined;
  }
}

function createFolder(): string {
  return mkdtempSync(join(tmpdir(), 'haricot-mail-'));
}
