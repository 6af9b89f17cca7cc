import type { Awaitable } from 'haricot';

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
 * await mailSender.send({ to: 'ada@example.com', subject: 'Welcome', text: 'Hello, Ada.' });
 */
export abstract class MailSender {
  /** Resolves once the mail has been handed over, and rejects if it could not be. */
  abstract send(mail: Mail): Awaitable<unknown>;
}
