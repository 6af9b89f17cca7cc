import { ConfigurationProperties, Property } from 'haricot';

/** The properties under `security.totp`. */
@ConfigurationProperties('security.totp')
export class TotpProperties {
  /** Applies `totp()` to each chain that has form login, the default chain included. */
  enabled = false;
  /** Whether everyone needs a code, and not only users who have enrolled. */
  required = false;
  /** The name that authenticator apps show. By default the request's host name. */
  issuer?: string = undefined;
  /** Where enrolments live. `auto` is the database if the app has a `DataSource`. */
  @Property({ oneOf: ['auto', 'memory', 'database'] })
  store = 'auto';
  /** The first key encrypts, and the others only decrypt. */
  encryptionKey: string[] = [];
}
