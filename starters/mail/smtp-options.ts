import { isIP } from 'node:net';
import { HaricotError } from 'haricot';
import type { MailProperties } from './mail-properties.js';

const SMTP = 'spring.mail.properties.mail.smtp';

/** The options of nodemailer's SMTP transport that the properties set. */
export interface SmtpOptions {
  host: string;
  port: number;
  auth?: { user: string; pass: string };
  secure: boolean;
  requireTLS: boolean;
  ignoreTLS: boolean;
  tls: { rejectUnauthorized: boolean };
  dnsTimeout: number;
  connectionTimeout: number;
  greetingTimeout: number;
  socketTimeout: number;
}

/** Checks the properties, and translates them for nodemailer. */
export function smtpOptions(properties: MailProperties): SmtpOptions {
  const { smtp } = properties.properties.mail;
  const host = properties.host?.trim() ?? '';
  if (!isIP(host) && !/^[\p{L}\p{N}._-]+$/u.test(host)) {
    throw invalid('spring.mail.host is not a host name', 'Write it without a scheme, and set spring.mail.port.');
  }
  // Port 465 speaks nothing but TLS.
  const secure =
    properties.protocol === 'smtps' || properties.ssl.enabled || smtp.ssl.enable || properties.port === 465;
  const port = properties.port ?? (secure ? 465 : 25);
  if (!Number.isInteger(port)) throw invalid('spring.mail.port is not a whole number', 'Write a port, such as 587.');

  const auth = credentials(properties);
  const local = isLoopback(host);
  // A mail server on this machine rarely has a certificate for "localhost", and needs none.
  const startTls = smtp.starttls.required || (smtp.starttls.enable ?? !local);
  const trusted = smtp.ssl.trust?.split(/[\s,]+/) ?? [];
  return {
    host,
    port,
    auth,
    secure,
    // Otherwise whoever sits between could strip the server's offer of TLS, and read the password.
    requireTLS: !secure && (smtp.starttls.required || (startTls && auth !== undefined && !local)),
    ignoreTLS: !secure && !startTls,
    tls: { rejectUnauthorized: !trusted.includes('*') && !trusted.includes(host) },
    dnsTimeout: smtp.connectiontimeout.millis,
    connectionTimeout: smtp.connectiontimeout.millis,
    greetingTimeout: smtp.timeout.millis,
    socketTimeout: Math.max(smtp.timeout.millis, smtp.writetimeout?.millis ?? 0),
  };
}

function credentials({ username, password, properties }: MailProperties): SmtpOptions['auth'] {
  if (username && password) return { user: username, pass: password };
  const wanted = properties.mail.smtp.auth ?? Boolean(username || password);
  if (!wanted) return undefined;
  throw new HaricotError(
    'MISSING_PROPERTY',
    `the property spring.mail.${username ? 'password' : 'username'} is not set`,
    {
      action: `Set both the username and the password, or write ${SMTP}.auth=false to send without a login.`,
    },
  );
}

export function isLoopback(host: string): boolean {
  return /^(localhost|::1)$/i.test(host) || (isIP(host) === 4 && host.startsWith('127.'));
}

function invalid(problem: string, action: string): HaricotError {
  return new HaricotError('INVALID_PROPERTY', `the property ${problem}`, { action });
}
