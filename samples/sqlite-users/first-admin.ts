import { Component, HaricotError, loggerFor, PostConstruct, valueOf, type Logger } from 'haricot';
import { DataSource } from 'haricot/data';
import { Members } from './members.js';

/**
 * No admin is built in, so there is no password to guess. Whoever runs the app signs up like anyone else, and then
 * starts it once with `--accounts.admin=<that address>`.
 */
@Component({ inject: [Members, DataSource, valueOf('${accounts.admin:}', String), loggerFor('accounts')] })
export class FirstAdmin {
  constructor(
    private readonly members: Members,
    private readonly sql: DataSource,
    private readonly username: string,
    private readonly logger: Logger,
  ) {}

  @PostConstruct()
  async appoint(): Promise<void> {
    if (this.username !== '') {
      const account = await this.members.find(this.username);
      if (account && (await this.members.makeAdmin(account))) return;
      throw new HaricotError('NO_SUCH_USER', `accounts.admin is ${JSON.stringify(this.username)}, who has no account`, {
        action: 'Start without that property, sign up and confirm, and then start with it.',
      });
    }
    if (!(await this.sql('authorities').where({ authority: 'ROLE_ADMIN' }).first())) {
      this.logger.info('There is no admin yet. Sign up, then restart with --accounts.admin=<your address>');
    }
  }
}
