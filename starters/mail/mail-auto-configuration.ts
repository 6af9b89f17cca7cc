import {
  AutoConfiguration,
  Bean,
  Conditional,
  type ConditionContext,
  ConditionalOnMissingBean,
  type ConditionOutcome,
  Environment,
  HaricotError,
  Import,
  type Logger,
  loggerFor,
  starter,
} from 'haricot';
import { FileMailSender } from './file-mail-sender.js';
import { MailProperties } from './mail-properties.js';
import { MailSender } from './mail-sender.js';
import { SmtpMailSender } from './smtp-mail-sender.js';

/** False if `NODE_ENV` is set to anything but `development`, `dev` or `test`, or if a profile `prod` or `production` is active. */
export function isDevelopment(environment: Environment): boolean {
  const mode = environment.getProperty('NODE_ENV') ?? process.env['NODE_ENV'] ?? '';
  const hasProductionProfile = environment.activeProfiles.some((profile) => /^prod(uction)?$/i.test(profile));
  return /^(development|dev|test|)$/i.test(mode.trim()) && !hasProductionProfile;
}

/** A blank host, as `${SMTP_HOST:}` leaves it, is none. */
function hasHost({ environment }: ConditionContext): ConditionOutcome {
  return environment.getProperty('spring.mail.host')?.trim()
    ? { match: true, reason: 'the property spring.mail.host is set' }
    : { match: false, reason: 'the property spring.mail.host is not set', fix: 'set spring.mail.host' };
}

/** Sends mail by SMTP where `spring.mail.host` is set, and otherwise, in development only, writes it to files. */
@AutoConfiguration({ name: 'MailAutoConfiguration' })
@Import(MailProperties)
export class MailAutoConfiguration {
  /** @internal */
  @Bean(MailSender, { inject: [MailProperties, loggerFor('mail')] })
  @ConditionalOnMissingBean(MailSender)
  @Conditional(hasHost)
  smtpMailSender(properties: MailProperties, logger: Logger): Promise<MailSender> {
    return SmtpMailSender.create(properties, logger);
  }

  /** @internal */
  @Bean(MailSender, { inject: [Environment, loggerFor('mail')], destroyMethod: 'close' })
  @ConditionalOnMissingBean(MailSender)
  fileMailSender(environment: Environment, logger: Logger): FileMailSender {
    if (isDevelopment(environment)) return new FileMailSender(logger);
    throw new HaricotError('NO_MAIL_SENDER', 'the app has no way to send mail', {
      details: [
        ['Considered', 'files in a folder: skipped, NODE_ENV or an active profile says this is not development'],
      ],
      action: 'Set spring.mail.host and run `npm install nodemailer`, or declare a MailSender bean.',
    });
  }
}

/** The mail starter, for `@Import`. */
export const MailStarter = starter('mail', [MailAutoConfiguration]);
