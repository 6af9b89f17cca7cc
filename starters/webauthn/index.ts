/**
 * Login by passkeys.
 *
 * @packageDocumentation
 */
import { type Customizer, HttpSecurity } from 'haricot/security';
import { WebAuthnConfigurer } from './webauthn-configurer.js';

export { JdbcPublicKeyCredentialUserEntityRepository, JdbcUserCredentialRepository } from './jdbc-repositories.js';
export { MapPublicKeyCredentialUserEntityRepository, MapUserCredentialRepository } from './map-repositories.js';
export { MockPasskey } from './mock-passkey.js';
export {
  type CredentialRecord,
  type CredentialUse,
  type PublicKeyCredentialUserEntity,
  PublicKeyCredentialUserEntityRepository,
  UserCredentialRepository,
} from './repositories.js';
export { WebAuthnAuthentication } from './webauthn-authentication-provider.js';
export { WebAuthnStarter } from './webauthn-auto-configuration.js';
export { WebAuthnConfigurer };

declare module 'haricot/security' {
  interface HttpSecurity {
    /** Login by passkeys, with a page at `/webauthn/register` on which users manage theirs. */
    webAuthn(customizer?: Customizer<WebAuthnConfigurer>): this;
  }
}
HttpSecurity.register('webAuthn', WebAuthnConfigurer);
