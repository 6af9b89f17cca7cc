/**
 * Signing JWTs, and the keys for it.
 *
 * @packageDocumentation
 */
export { JwtEncoder, type JwtEncoderParameters } from './jwt-encoder.js';
export { JwtEncoderStarter } from './jwt-encoder-auto-configuration.js';
export { JwtKeyRepository, type StoredJwtKeys } from './jwt-key-repository.js';
export { type JwtKey, JwtSigningKeys } from './jwt-signing-keys.js';
