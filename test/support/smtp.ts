import { EventEmitter, once } from 'node:events';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';

/** A real SMTP server on loopback. After `stop`, `start` brings it back on the same port. */
export class SmtpServer {
  port = 0;
  /** What has arrived: `to` and `from` are those of the envelope, and `link` is the first URL of the text. */
  mails = [];
  #server;
  #options;
  #taken = new Set();
  #events = new EventEmitter();

  /** Takes the options of the smtp-server package. By default there is no TLS and no login. */
  constructor(options = {}) {
    this.#options = options;
  }

  /** The properties that send an app's mail here. */
  get properties() {
    return { 'spring.mail.host': '127.0.0.1', 'spring.mail.port': `${this.port}`, 'mail.from': 'app@example.com' };
  }

  /** The same, for a command line. */
  get args() {
    return Object.entries(this.properties).map(([name, value]) => `--${name}=${value}`);
  }

  async start() {
    if (this.#server) return this;
    this.#server = new SMTPServer({
      authOptional: true,
      disabledCommands: ['STARTTLS'],
      disableReverseLookup: true,
      closeTimeout: 1,
      onData: (stream, session, done) => this.#receive(stream, session).then(() => done(), done),
      ...this.#options,
    });
    // A client that hangs up, as one that rejects the certificate does, is not a failure of the server.
    this.#server.on('error', () => {});
    const listener = this.#server.listen(this.port, '127.0.0.1');
    await once(listener, 'listening');
    this.port = listener.address().port;
    return this;
  }

  async stop() {
    const server = this.#server;
    this.#server = undefined;
    if (server) await new Promise((resolve) => server.close(resolve));
  }

  /** Waits for the oldest mail, to this address if one is given, that no earlier call has returned. */
  async next(to?: string, timeout = 10_000) {
    const signal = AbortSignal.timeout(timeout);
    for (;;) {
      const mail = this.mails.find((each) => !this.#taken.has(each) && (!to || each.to.includes(to)));
      if (mail) {
        this.#taken.add(mail);
        return mail;
      }
      await once(this.#events, 'mail', { signal }).catch(() => {
        throw new Error(`No mail arrived for ${to ?? 'anyone'}.`);
      });
    }
  }

  async #receive(stream, { envelope, secure, user }) {
    const [to, from] = [envelope.rcptTo.map(({ address }) => address), envelope.mailFrom.address];
    const { subject, text = '', html, headers } = await simpleParser(stream);
    this.mails.push({ to, from, subject, text, html, headers, secure, user, link: /https?:\/\/\S+/.exec(text)?.[0] });
    this.#events.emit('mail');
  }
}

/** A server that is running, and has no mail, at the start of each test. */
export function useSmtp(options = {}) {
  const server = new SmtpServer(options);
  beforeEach(async () => {
    server.mails.length = 0;
    await server.start();
  });
  after(() => server.stop());
  return server;
}
