import { AutoConfiguration, Bean, ConditionalOnMissingBean, starter } from 'haricot';
import { SecurityStarter } from 'haricot/security';
import { SessionTypes } from 'haricot/session';
import { MapPublicKeyCredentialUserEntityRepository, MapUserCredentialRepository } from './map-repositories.js';
import { PublicKeyCredentialUserEntityRepository, UserCredentialRepository } from './repositories.js';
import { WebAuthnAuthentication } from './webauthn-authentication-provider.js';

/** Keeps passkeys in memory unless the app has repositories, and lets a shared session store hold their logins. */
@AutoConfiguration({ name: 'WebAuthnAutoConfiguration' })
class WebAuthnAutoConfiguration {
  @Bean(PublicKeyCredentialUserEntityRepository)
  @ConditionalOnMissingBean(PublicKeyCredentialUserEntityRepository)
  publicKeyCredentialUserEntityRepository(): PublicKeyCredentialUserEntityRepository {
    return new MapPublicKeyCredentialUserEntityRepository();
  }

  @Bean(UserCredentialRepository)
  @ConditionalOnMissingBean(UserCredentialRepository)
  userCredentialRepository(): UserCredentialRepository {
    return new MapUserCredentialRepository();
  }

  @Bean(SessionTypes)
  webAuthnSessionTypes(): SessionTypes {
    return { 'haricot.WebAuthnAuthentication': WebAuthnAuthentication };
  }
}

/** The beans behind `http.webAuthn()`. */
export const WebAuthnStarter = starter('webauthn', [SecurityStarter, WebAuthnAutoConfiguration]);
