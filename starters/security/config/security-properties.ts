import { ConfigurationProperties, Duration, Property } from 'haricot';

/** The user that an app gets while it has none of its own. */
export class UserProperties {
  name = 'user';
  /** Without one, a password is generated at each start. */
  password?: string = undefined;
  roles: string[] = [];
}

/** The properties under `security.http-basic`. */
@ConfigurationProperties('security.http-basic')
export class HttpBasicProperties {
  /** How long HTTP Basic remembers that a password matched its stored hash. With 0, every request is hashed. */
  @Property({ unit: 's', min: 0, max: 3_600_000 }) cacheTime = Duration.parse('1m');
}

/** The properties under `security`. */
@ConfigurationProperties('security')
export class SecurityProperties {
  user = new UserProperties();
  /** Whether a security warning at start-up stops the app. */
  failOnWarning = false;
  /** Patterns of paths that something other than an Express route serves, such as a WebSocket server. */
  servedElsewhere: string[] = [];
}
