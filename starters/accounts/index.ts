/**
 * Sign-up, password reset and the account page.
 *
 * @packageDocumentation
 */
// These add `http.apiKeys()` and `http.switchUser()`, which are part of what accounts offer.
import 'haricot/api-keys';
import 'haricot/switch-user';

export { type Mail, MailSender } from 'haricot/mail';
export { Accounts, type AccountSummary } from './accounts.js';
export { AccountsAutoConfiguration, AccountsStarter, EnableAccounts } from './accounts-auto-configuration.js';
export { normalizeAddress } from './address.js';
export { type AccountMailModel, AccountMails } from './mails/account-mails.js';
export { NistPasswordPolicy, PasswordPolicy } from './password-policy.js';
export { type Account, type AccountChanges, AccountStore } from './store/account-store.js';
export { JdbcAccountStore } from './store/jdbc-account-store.js';
export { type AccountOverview, type AccountViewModel, AccountViews, type LinkViewModel } from './web/account-views.js';
