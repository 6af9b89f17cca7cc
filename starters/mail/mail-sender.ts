import { type Awaitable, HaricotError } from 'haricot';

/** A mail to one recipient. */
export interface Mail {
  /** One plain address, without a display name. */
  readonly to: string;
  readonly subject: string;
  readonly text: string;
  /** The same content as `text`, for mail programs that show HTML. */
  readonly html?: string;
}

/**
 * Delivers mail. Declare a bean of this type to use a provider's API in place of SMTP.
 *
 * @example
 * ```ts
 * await mailSender.send({ to: 'ada@example.com', subject: 'Welcome', text: 'Hello, Ada.' });
 * ```
 */
export abstract class MailSender {
  /** Resolves once the mail has been handed over, and rejects if it could not be. */
  abstract send(mail: Mail): Awaitable<unknown>;
}

/** Whether the text is one address, with nothing that could be read as a name, a comment or a second address. */
export function isPlainAddress(text: unknown): boolean {
  return typeof text === 'string' && /^[^@]+@[^@]+$/.test(text) && !/[\s\p{C}<>()[\]\\,;:"]/u.test(text);
}

/** The built-in senders accept the same mails, so that what works in development works in production. */
export function checkMail({ to, subject, text, html = '' }: Mail): void {
  if (!isPlainAddress(to)) {
    throw new HaricotError('INVALID_MAIL', 'the recipient of the mail is not one plain address', {
      action: 'Give an address such as ada@example.com, without a name, and send one mail for each recipient.',
    });
  }
  if ([subject, text, html].some((part) => typeof part !== 'string')) {
    throw new HaricotError('INVALID_MAIL', 'the subject, the text or the HTML of the mail is not a string', {
      action: 'Call send({ to, subject, text }) with strings. Only html is optional.',
    });
  }
}
