/**
 * Sending mail.
 *
 * @packageDocumentation
 */
export { isDevelopment, MailAutoConfiguration, MailStarter } from './mail-auto-configuration.js';
export { MailSender, type Mail } from './mail-sender.js';
