import type { Request } from 'express';
import {
  ApplicationContext,
  AutoConfiguration,
  Bean,
  type Class,
  type ClassAnnotation,
  ConditionalOnMissingBean,
  Environment,
  Import,
  type Logger,
  loggerFor,
  optional,
  Scope,
  starter,
} from 'haricot';
import { DataSource, DataSourceAutoConfiguration, DataStarter } from 'haricot/data';
import { isDevelopment, MailAutoConfiguration, MailSender, MailStarter } from 'haricot/mail';
import {
  AbstractHttpConfigurer,
  CompromisedPasswordChecker,
  credentialStoresOf,
  FreshLoginPolicy,
  PasswordEncoder,
  PasswordEncoderFactories,
  SecurityAutoConfiguration,
  SecurityStarter,
  SessionRegistry,
  UserDetailsService,
  UserDetailsServiceAutoConfiguration,
} from 'haricot/security';
import { OneTimeValues } from 'haricot/session';
import { ServerProperties, WebServer } from 'haricot/web';
import { AccountEditor } from './account-editor.js';
import { AccountUsers } from './account-users.js';
import { Accounts } from './accounts.js';
import { AccountsProperties } from './accounts-properties.js';
import { AccountMails } from './mails/account-mails.js';
import { checkedBaseUrl, ownUrl } from './mails/base-url.js';
import { Outbox } from './mails/outbox.js';
import { NistPasswordPolicy, PasswordPolicy } from './password-policy.js';
import { Passwords } from './passwords.js';
import { SignedCookieCutoffs } from './signed-cookie-cutoffs.js';
import { StartupChecks } from './startup-checks.js';
import { AccountLinks } from './store/account-links.js';
import { AccountStore } from './store/account-store.js';
import { JdbcAccountStore } from './store/jdbc-account-store.js';
import { AccountViews } from './web/account-views.js';
import { AccountsConfigurer } from './web/accounts-configurer.js';
import { PageServices } from './web/page-services.js';

/** Gives the app accounts in its `DataSource`, with pages to sign up, reset a password and manage an account. */
@AutoConfiguration({
  name: 'AccountsAutoConfiguration',
  after: [DataSourceAutoConfiguration, MailAutoConfiguration],
  before: [SecurityAutoConfiguration, UserDetailsServiceAutoConfiguration],
})
@Import(AccountsProperties, StartupChecks)
export class AccountsAutoConfiguration {
  /** @internal */
  @Bean(AccountStore, { inject: [DataSource] })
  @ConditionalOnMissingBean()
  async accountStore(dataSource: DataSource): Promise<AccountStore> {
    const store = new JdbcAccountStore(dataSource);
    await store.createSchema();
    return store;
  }

  /** @internal */
  @Bean(UserDetailsService, { inject: [AccountStore] })
  @ConditionalOnMissingBean()
  accountUsers(store: AccountStore): UserDetailsService {
    return new AccountUsers(store);
  }

  /** @internal */
  @Bean(PasswordPolicy)
  @ConditionalOnMissingBean()
  passwordPolicy(): PasswordPolicy {
    return new NistPasswordPolicy();
  }

  /** @internal */
  @Bean(PasswordEncoder)
  @ConditionalOnMissingBean()
  accountPasswordEncoder(): PasswordEncoder {
    return PasswordEncoderFactories.createDelegatingPasswordEncoder();
  }

  /** @internal With this bean, the pages for passkeys and authenticator apps ask for a recent login too. */
  @Bean(FreshLoginPolicy)
  @ConditionalOnMissingBean()
  freshLoginPolicy(): FreshLoginPolicy {
    return new FreshLoginPolicy();
  }

  /** @internal */
  @Bean(AccountViews)
  @ConditionalOnMissingBean()
  accountViews(): AccountViews {
    return new AccountViews();
  }

  /** @internal */
  @Bean(AccountMails)
  @ConditionalOnMissingBean()
  accountMails(): AccountMails {
    return new AccountMails();
  }

  /** @internal */
  @Bean(Passwords, { inject: [PasswordPolicy, PasswordEncoder, optional(CompromisedPasswordChecker)] })
  accountPasswords(policy: PasswordPolicy, encoder: PasswordEncoder, checker?: CompromisedPasswordChecker): Passwords {
    return new Passwords(policy, encoder, checker);
  }

  /** @internal */
  @Bean(AccountEditor, { inject: [AccountStore, DataSource, SessionRegistry, ApplicationContext] })
  async accountEditor(
    store: AccountStore,
    dataSource: DataSource,
    sessions: SessionRegistry,
    context: ApplicationContext,
  ): Promise<AccountEditor> {
    const [links, cutoffs] = [new AccountLinks(dataSource, store), new SignedCookieCutoffs(dataSource)];
    await links.createSchema();
    await cutoffs.createSchema();
    return new AccountEditor(store, links, sessions, cutoffs, () => credentialStoresOf(context));
  }

  /** @internal Named so that an app may have its own bean "accounts". */
  @Bean(Accounts, { inject: [AccountEditor, Passwords, AccountsProperties] })
  haricotAccounts(editor: AccountEditor, passwords: Passwords, { roles }: AccountsProperties): Accounts {
    return new Accounts(editor, passwords, roles);
  }

  /** @internal It injects the editor only to close before the database and the session store do. */
  @Bean(Outbox, {
    inject: [MailSender, AccountMails, AccountsProperties, ApplicationContext, loggerFor('accounts'), AccountEditor],
    destroyMethod: 'close',
  })
  async accountOutbox(
    sender: MailSender,
    texts: AccountMails,
    properties: AccountsProperties,
    context: ApplicationContext,
    logger: Logger,
    _editor: AccountEditor,
  ): Promise<Outbox> {
    const baseUrl = checkedBaseUrl(properties.baseUrl, {
      contextPath: (await context.getBeanProvider(ServerProperties).getIfAvailable())?.servlet.contextPath ?? '',
      isDevelopment: isDevelopment(await context.resolveBean(Environment)),
      logger,
    });
    const server = (): WebServer | undefined =>
      context.containsBean(WebServer) ? context.getBean(WebServer) : undefined;
    const checks = await context.resolveBean(StartupChecks);
    const baseUrlFor = (req: Request): string => {
      checks.checkVisitor(req);
      return baseUrl ?? ownUrl(req, server());
    };
    return new Outbox(sender, texts, baseUrlFor, logger);
  }

  /** @internal */
  @Bean(PageServices, { inject: [AccountEditor, Passwords, Outbox, AccountViews, AccountsProperties, OneTimeValues] })
  accountPageServices(
    editor: AccountEditor,
    passwords: Passwords,
    outbox: Outbox,
    views: AccountViews,
    properties: AccountsProperties,
    oneTimeValues: OneTimeValues,
  ): PageServices {
    return new PageServices(editor, passwords, outbox, views, properties, oneTimeValues);
  }

  /** @internal A prototype, which every chain applies. */
  @Bean(AbstractHttpConfigurer, { inject: [PageServices, ApplicationContext] })
  @Scope('prototype')
  async accountsConfigurer(services: PageServices, context: ApplicationContext): Promise<AbstractHttpConfigurer> {
    return new AccountsConfigurer(services, [
      { role: 'account store', object: services.editor.store, contract: 'AccountStore' },
      { role: 'password policy', object: await context.resolveBean(PasswordPolicy), contract: 'PasswordPolicy' },
      { role: 'encoder', object: await context.resolveBean(PasswordEncoder), contract: 'PasswordEncoder' },
      { role: 'views', object: services.views, contract: 'AccountViews' },
      { role: 'mail texts', object: await context.resolveBean(AccountMails), contract: 'AccountMails' },
      { role: 'mail sender', object: await context.resolveBean(MailSender), contract: 'MailSender' },
    ]);
  }
}

/** The accounts starter, with those for security, data and mail. `@EnableAccounts()` imports it. */
export const AccountsStarter = starter('accounts', [
  SecurityStarter,
  DataStarter,
  MailStarter,
  AccountsAutoConfiguration,
]);

/**
 * Gives the app accounts: sign-up, password reset and an account page. One bean replaces any part.
 *
 * @example
 * ```ts
 * @EnableWebSecurity()
 * @EnableAccounts()
 * class App {}
 * ```
 */
export function EnableAccounts(): ClassAnnotation;
export function EnableAccounts(target: Class, context?: ClassDecoratorContext): void;
export function EnableAccounts(target?: Class, context?: ClassDecoratorContext): ClassAnnotation | void {
  return target ? Import(AccountsStarter)(target, context) : Import(AccountsStarter);
}
