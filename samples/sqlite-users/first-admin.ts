import { Component, HaricotError, loggerFor, PostConstruct, valueOf, type Logger } from 'haricot';
import { Accounts } from 'haricot/accounts';
import { DataSource } from 'haricot/data';

/**
 * No admin is built in, so there is no password to guess. Whoever runs the app signs up like anyone else, and then
 * starts it once with `--accounts.admin=<that address>`.
 */
@Component({ inject: [Accounts, DataSource, valueOf('${accounts.admin:}', String), loggerFor('accounts')] })
export class FirstAdmin {
  constructor(
    private readonly accounts: Accounts,
    private readonly sql: DataSource,
    private readonly username: string,
    private readonly logger: Logger,
  ) {}

  @PostConstruct()
  async appoint(): Promise<void> {
    if (this.username !== '') {
      const account = await this.accounts.find(this.username);
      if (account && (await this.accounts.setRoles(account.email, [...account.roles, 'ADMIN']))) return;
      throw new HaricotError('NO_SUCH_USER', `accounts.admin is ${JSON.stringify(this.username)}, who has no account`, {
        action: 'Start without that property, sign up and confirm, and then start with it.',
      });
    }
    if (!(await this.sql('authorities').where({ authority: 'ROLE_ADMIN' }).first())) {
      this.logger.info('There is no admin yet. Sign up, then restart with --accounts.admin=<your address>');
    }
  }
}
