/**
 * The decoder that verifies JWT bearer tokens, and its starter.
 *
 * @packageDocumentation
 */
export { JoseJwtDecoder, type JoseJwtDecoderOptions } from './jose-jwt-decoder.js';
export { JwtIssuerAuthenticationManagerResolver } from './jwt-issuer-authentication-manager-resolver.js';
export { JwtProperties } from './jwt-properties.js';
export type { JwkSetOptions } from './keys/remote-jwk-set.js';
export { JwtStarter, OAuth2ResourceServerAutoConfiguration } from './oauth2-resource-server-auto-configuration.js';
