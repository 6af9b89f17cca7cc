import { HaricotError, importOptional, type Logger } from 'haricot';
import type { MailProperties } from './mail-properties.js';
import { checkMail, isPlainAddress, type Mail, MailSender } from './mail-sender.js';
import { isLoopback, type SmtpOptions, smtpOptions } from './smtp-options.js';

const DEFAULT_FROM = 'no-reply@localhost';

/** What is used of nodemailer, so that its types stay out of the published ones. */
interface Transport {
  sendMail(message: object): Promise<unknown>;
  verify(): Promise<unknown>;
}

interface Nodemailer {
  createTransport: (options: SmtpOptions) => Transport;
}

interface Mailbox {
  name: string;
  address: string;
}

/** Sends through nodemailer, with a connection for each mail, so that an outage leaves nothing to repair. */
export class SmtpMailSender extends MailSender {
  readonly #transport: Transport;
  readonly #server: string;
  readonly #from: Mailbox;
  readonly #bounces: string;

  private constructor(transport: Transport, server: string, from: Mailbox, bounces: string) {
    super();
    this.#transport = transport;
    this.#server = server;
    this.#from = from;
    this.#bounces = bounces;
  }

  static async create(properties: MailProperties, logger: Logger): Promise<SmtpMailSender> {
    const options = smtpOptions(properties);
    const { username, properties: javaMail } = properties;
    const envelopeFrom = javaMail.mail.smtp.from;
    const bounces = envelopeFrom && mailbox(envelopeFrom, 'spring.mail.properties.mail.smtp.from').address;
    const given = properties.from || envelopeFrom || (isPlainAddress(username) ? username : undefined);
    const from = mailbox(given ?? DEFAULT_FROM, 'spring.mail.from');
    if (!isLoopback(options.host)) {
      if (!given) logger.warn(`Mail is sent from ${DEFAULT_FROM}, which most servers reject. Set spring.mail.from.`);
      if (options.auth && options.ignoreTLS) {
        logger.warn(`The password for ${options.host} is sent in clear text, as starttls.enable is false.`);
      }
      if (!options.tls.rejectUnauthorized) {
        logger.warn(`The certificate of ${options.host} is not verified, as ssl.trust covers it.`);
      }
    }
    const { createTransport } = await importOptional<Nodemailer>('nodemailer', { neededBy: 'spring.mail.host' });
    const transport = createTransport(options);
    const sender = new SmtpMailSender(transport, `${options.host}:${options.port}`, from, bounces || from.address);
    if (properties.testConnection) await sender.#attempt(transport.verify());
    return sender;
  }

  async send(mail: Mail): Promise<void> {
    checkMail(mail);
    const { subject, text, html } = mail;
    const to = { name: '', address: mail.to };
    const envelope = { from: this.#bounces, to };
    await this.#attempt(this.#transport.sendMail({ envelope, from: this.#from, to, subject, text, html }));
  }

  async #attempt(work: Promise<unknown>): Promise<void> {
    try {
      await work;
    } catch (cause) {
      throw new HaricotError('MAIL_FAILED', `the mail server ${this.#server} failed: ${(cause as Error).message}`, {
        action: 'Check that it is running, and that spring.mail.* has its port, its kind of TLS and your login.',
        cause,
      });
    }
  }
}

function mailbox(text: string, property: string): Mailbox {
  const [, name = '', address = text.trim()] = /^"?([^<>"\p{Cc}]*)"?\s*<(.*)>$/u.exec(text.trim()) ?? [];
  if (isPlainAddress(address)) return { name: name.trim(), address };
  throw new HaricotError('INVALID_PROPERTY', `the property ${property} is not an e-mail address`, {
    action: 'Write it as in no-reply@example.com or Notes <no-reply@example.com>.',
  });
}
