import { ConfigurationProperties, Duration, HaricotError, Property } from 'haricot';

export const PREFIX = 'security.jwt.encoder';

/** The properties under `security.jwt.encoder`. */
@ConfigurationProperties(PREFIX)
export class JwtEncoderProperties {
  /** The `iss` claim. If it is a URL, the app also serves the metadata that `issuer-uri` looks for. */
  issuer?: string = undefined;
  /** PEM files or PEM text. The first signs, and the others only verify. Without any, keys are generated. */
  keys: string[] = [];
  /** The algorithm of generated keys. */
  @Property({ oneOf: ['RS256', 'ES256'] }) algorithm = 'RS256';
  /** Encrypts generated keys. The first encrypts, and the others only decrypt. */
  encryptionKey: string[] = [];
  @Property({ unit: 's', min: 0 }) lifetime = Duration.parse('15m');
  @Property({ unit: 's', min: 0 }) maxLifetime = Duration.parse('24h');
  /** How long a generated key signs. With 0, only `rotate()` replaces it. */
  @Property({ unit: 'd', min: 0 }) rotationPeriod = Duration.parse('30d');
}

export function invalidEncoder(problem: string, action: string): HaricotError {
  return new HaricotError('INVALID_JWT_ENCODER', problem, { action });
}
