import { ConfigurationProperties, Duration, Property } from 'haricot';

const TIMEOUT = { unit: 'ms', min: 1, max: 600_000 } as const;

class StartTls {
  @Property({ type: Boolean })
  enable?: boolean = undefined;

  required = false;
}

class SmtpSsl {
  enable = false;

  /** Hosts, or `*`, whose certificate is not verified. */
  trust?: string = undefined;
}

/** JavaMail's `mail.smtp.*`, in its spelling. */
class Smtp {
  @Property({ type: Boolean })
  auth?: boolean = undefined;

  /** The envelope's sender, who gets the bounces. */
  from?: string = undefined;

  @Property(TIMEOUT)
  connectiontimeout = Duration.parse('10s');

  @Property(TIMEOUT)
  timeout = Duration.parse('30s');

  @Property({ ...TIMEOUT, type: Duration })
  writetimeout?: Duration = undefined;

  starttls = new StartTls();
  ssl = new SmtpSsl();
}

class JavaMail {
  @Property({ alias: 'spring.mail.properties.mail.smtps' })
  smtp = new Smtp();
}

/** The `spring.mail.*` properties, which may also be written without `spring.`. */
@ConfigurationProperties('spring.mail', {
  unsupported: {
    'jndi-name': 'Write spring.mail.host.',
    'ssl.bundle': 'To trust a private authority, start Node with NODE_EXTRA_CA_CERTS.',
    'properties.mail.transport.protocol': 'Write spring.mail.protocol.',
    'properties.mail.smtp.socket-factory': 'For TLS from the first byte, write spring.mail.ssl.enabled=true.',
  },
})
export class MailProperties {
  host?: string = undefined;

  @Property({ type: Number, min: 1, max: 65535 })
  port?: number = undefined;

  username?: string = undefined;
  password?: string = undefined;

  /** The From header: an address, or `Name <address>`. */
  from?: string = undefined;

  @Property({ oneOf: ['smtp', 'smtps'] })
  protocol = 'smtp';

  @Property({ oneOf: ['UTF-8'] })
  defaultEncoding = 'UTF-8';

  /** Whether start-up fails unless the server accepts a connection and the login. */
  testConnection = false;

  ssl = { enabled: false };
  properties = { mail: new JavaMail() };
}
