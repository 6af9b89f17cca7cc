import { Component, HaricotError, loggerFor, PostConstruct, valueOf, type Logger } from 'haricot';
import { Accounts } from './accounts.js';

/**
 * No admin is built in, so there is no password to guess. Whoever runs the app signs up like anyone else, and then
 * starts it once with `--accounts.admin=<that name>`.
 */
@Component({ inject: [Accounts, valueOf('${accounts.admin:}', String), loggerFor('accounts')] })
export class FirstAdmin {
  constructor(
    private readonly accounts: Accounts,
    private readonly username: string,
    private readonly logger: Logger,
  ) {}

  @PostConstruct()
  async appoint(): Promise<void> {
    // Reject an unregistered name: anyone could sign up with it, and be an admin after the next start.
    if (this.username !== '' && !(await this.accounts.makeAdmin(this.username))) {
      throw new HaricotError('NO_SUCH_USER', `accounts.admin is ${JSON.stringify(this.username)}, who has no account`, {
        action: 'Start without that property, sign up, and then start with it.',
      });
    }
    if ((await this.accounts.admins()).length === 0) {
      this.logger.info('There is no admin yet. Sign up, then restart with --accounts.admin=<your username>');
    }
  }
}
