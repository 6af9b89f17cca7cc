import type { Request } from 'express';
import { ApplicationContext, Component, Environment, type Logger, loggerFor } from 'haricot';
import { DataSource } from 'haricot/data';
import { isDevelopment } from 'haricot/mail';
import { UserDetailsService } from 'haricot/security';
import { AccountUsers } from './account-users.js';
import { AccountsProperties } from './accounts-properties.js';
import { LOOPBACK } from './mails/base-url.js';
import { AccountStore } from './store/account-store.js';
import { JdbcAccountStore } from './store/jdbc-account-store.js';

/** Reports at start-up where the app's own beans or settings make accounts mean something else than it expects. */
@Component({ name: 'accountsStartupChecks', inject: [ApplicationContext, Environment, loggerFor('accounts')] })
export class StartupChecks {
  /** Whether some chain serves the pages. */
  isServed = false;
  /** What to tell an app that is in development only because `NODE_ENV` is unset, once it looks deployed. */
  #deploymentWarning: string | undefined;

  constructor(
    private readonly context: ApplicationContext,
    private readonly environment: Environment,
    private readonly logger: Logger,
  ) {}

  async afterSingletonsInstantiated(): Promise<void> {
    await (isDevelopment(this.environment) ? this.#checkDevelopment() : this.#checkDatabase());
    const users = await this.context.getBeanProvider(UserDetailsService).getIfUnique();
    if (!this.isServed) {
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

  /** A request for a mail from another machine, or through a proxy, shows that the app is deployed. */
  checkVisitor({ headers, socket, hostname }: Request): void {
    if (!this.#deploymentWarning) return;
    const isProxied = headers.forwarded ?? headers['x-forwarded-for'];
    const isLocal = /^(::1$|(::ffff:)?127\.)/.test(socket.remoteAddress ?? '') && LOOPBACK.test(hostname);
    if (isProxied || !isLocal) this.logger.warn(this.#deploymentWarning);
  }

  async #checkDevelopment(): Promise<void> {
    if ((this.environment.getProperty('NODE_ENV') ?? process.env['NODE_ENV'])?.trim()) return;
    const baseUrl = (await this.context.resolveBean(AccountsProperties)).baseUrl?.trim();
    const defaults = [
      this.context.containsBean('fileMailSender') && 'mails are written to files (set spring.mail.host)',
      !baseUrl && "links lead to this machine's own address (set accounts.base-url)",
      (await this.#isInMemory()) && 'the database ends with the process (set datasource.url)',
    ].filter(Boolean);
    if (defaults.length === 0) return;
    const message = `NODE_ENV is not set, so accounts run as in development: ${defaults.join('; ')}.`;
    this.#deploymentWarning = `${message} This app looks deployed: set NODE_ENV=production, or else NODE_ENV=development.`;
    if (baseUrl && !LOOPBACK.test(new URL(baseUrl).hostname)) this.logger.warn(this.#deploymentWarning);
    else this.logger.info(`${message} Where you deploy, set NODE_ENV=production.`);
  }

  async #isInMemory(): Promise<boolean> {
    const { connectionSettings } = (await this.context.resolveBean(DataSource)).client as {
      connectionSettings?: { filename?: string };
    };
    return connectionSettings?.filename === ':memory:';
  }

  async #checkDatabase(): Promise<void> {
    if (!(await this.#isInMemory())) return;
    const hasAccounts = (await this.context.resolveBean(AccountStore)) instanceof JdbcAccountStore;
    const problem = `The database is in memory, so ${hasAccounts ? 'all accounts' : 'mailed links'} end with the process.`;
    this.logger.warn(`${problem} Set datasource.url, for example to sqlite:app.db.`);
  }
}
