import { ConfigurationProperties, Duration, Property } from 'haricot';

export const PREFIX = 'security.oauth2.client';

/** The properties under `security.oauth2.client.registration.ID`. */
export class RegistrationProperties {
  provider?: string = undefined;
  clientId?: string = undefined;
  clientSecret?: string = undefined;
  clientName?: string = undefined;
  clientAuthenticationMethod?: string = undefined;
  @Property({ oneOf: ['authorization_code'] }) authorizationGrantType = 'authorization_code';
  redirectUri?: string = undefined;
  scope: string[] = [];
  @Property({ mapOf: String }) authorizationParameters: Record<string, string> = {};
}

/** The properties under `security.oauth2.client.provider.ID`. */
export class ProviderProperties {
  issuerUri?: string = undefined;
  authorizationUri?: string = undefined;
  tokenUri?: string = undefined;
  userInfoUri?: string = undefined;
  jwkSetUri?: string = undefined;
  userNameAttribute?: string = undefined;
}

/** The properties under `security.oauth2.client`. */
@ConfigurationProperties(PREFIX)
export class OAuth2ClientProperties {
  @Property({ mapOf: RegistrationProperties }) registration: Record<string, RegistrationProperties> = {};
  @Property({ mapOf: ProviderProperties }) provider: Record<string, ProviderProperties> = {};
  /** How long each request to a provider may take. */
  @Property({ unit: 's', min: 1 }) timeout = Duration.parse('5s');
  /** The keys for tokens in a shared session store. By default one is derived from the client secret. */
  encryptionKeys: string[] = [];
}
