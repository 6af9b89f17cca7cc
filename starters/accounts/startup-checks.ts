import { ApplicationContext, Component, Environment, type Logger, loggerFor } from 'haricot';
import { DataSource } from 'haricot/data';
import { isDevelopment } from 'haricot/mail';
import { UserDetailsService } from 'haricot/security';
import { AccountUsers } from './account-users.js';
import { AccountStore } from './store/account-store.js';
import { JdbcAccountStore } from './store/jdbc-account-store.js';
import { PageServices } from './web/page-services.js';

/** Reports at start-up where the app's own beans or settings make accounts mean something else than it expects. */
@Component({ name: 'accountsStartupChecks', inject: [ApplicationContext, Environment, loggerFor('accounts')] })
export class StartupChecks {
  constructor(
    private readonly context: ApplicationContext,
    private readonly environment: Environment,
    private readonly logger: Logger,
  ) {}

  async afterSingletonsInstantiated(): Promise<void> {
    if (!isDevelopment(this.environment)) await this.#checkDatabase();
    const users = await this.context.getBeanProvider(UserDetailsService).getIfUnique();
    if (!(await this.context.resolveBean(PageServices)).isServed) {
      this.logger.warn(
        '@EnableAccounts() serves no pages, because no SecurityFilterChain logs in the users of the UserDetailsService ' +
          'bean. Mark one such bean @Primary, and leave a chain without a userDetailsService() of its own.',
      );
    } else if (!(users instanceof AccountUsers)) {
      this.logger.warn(
        'The app has its own UserDetailsService, so those who sign up can log in only if it reads the AccountStore. ' +
          'To keep accounts in your own table, remove that service and declare an AccountStore bean.',
      );
    }
  }

  async #checkDatabase(): Promise<void> {
    const { connectionSettings } = (await this.context.resolveBean(DataSource)).client as {
      connectionSettings?: { filename?: string };
    };
    if (connectionSettings?.filename !== ':memory:') return;
    const hasAccounts = (await this.context.resolveBean(AccountStore)) instanceof JdbcAccountStore;
    const problem = `The database is in memory, so ${hasAccounts ? 'all accounts' : 'mailed links'} end with the process.`;
    this.logger.warn(`${problem} Set datasource.url, for example to sqlite:app.db.`);
  }
}
