import { ConfigurationProperties, Duration, Property } from 'haricot';

/** The `accounts.*` properties. */
@ConfigurationProperties('accounts')
export class AccountsProperties {
  /** The app's public URL, from which mailed links are built. In development it defaults to the server's own. */
  baseUrl?: string = undefined;

  /** Whether visitors may sign up. Without it, only the `Accounts` bean creates accounts. */
  signupEnabled = true;

  /** Whether a chain without `loginThrottling()` limits failed logins, to 100 per account and address in 15 minutes. */
  loginThrottling = true;

  /** The roles of a new account. */
  @Property({ type: [String] })
  roles = ['USER'];

  /** How long the link that confirms a sign-up works. */
  @Property({ min: 1 })
  signupLinkLifetime = Duration.parse('24h');

  /** How long a link that resets a password or changes an address works. */
  @Property({ min: 1 })
  linkLifetime = Duration.parse('1h');

  /** How many mails of one kind may be requested for one recipient in 15 minutes. */
  @Property({ min: 1 })
  mailsPerRecipient = 5;

  /** How many mails of one kind may be requested from one IP address in 15 minutes. */
  @Property({ min: 1 })
  mailsPerClient = 50;
}
