import { ConfigurationProperties, Duration, Property } from 'haricot';

export const PREFIX = 'security.oauth2.resourceserver.jwt';

/** The properties under `security.oauth2.resourceserver.jwt`. */
@ConfigurationProperties(PREFIX)
export class JwtProperties {
  /** The required `iss` claim. Without another key source, it is also used to discover the keys. */
  issuerUri?: string = undefined;
  jwkSetUri?: string = undefined;
  /** A PEM file. */
  publicKeyLocation?: string = undefined;
  audiences: string[] = [];
  jwsAlgorithms: string[] = [];
  principalClaimName?: string = undefined;
  authoritiesClaimName?: string = undefined;
  authoritiesClaimDelimiter?: string = undefined;
  authorityPrefix?: string = undefined;
  @Property({ unit: 's', min: 0 }) clockSkew = Duration.parse('60s');
  @Property({ unit: 's', min: 0 }) timeout = Duration.parse('5s');
  @Property({ unit: 's', min: 0 }) coolDown = Duration.parse('10s');
  @Property({ unit: 's', min: 0 }) cacheTime = Duration.parse('5m');
}
