import { ConfigurationProperties } from 'haricot';

/** The user that an app gets while it has none of its own. */
export class UserProperties {
  name = 'user';
  /** Without one, a password is generated at each start. */
  password?: string = undefined;
  roles: string[] = [];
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
