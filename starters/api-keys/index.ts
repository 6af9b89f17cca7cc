/**
 * API keys: issuing them, and login by them.
 *
 * @packageDocumentation
 */
import { type Customizer, HttpSecurity } from 'haricot/security';
import { ApiKeyConfigurer } from './api-key-configurer.js';

export { ApiKeyAuthenticationToken } from './api-key-authentication-provider.js';
export { ApiKeyStarter } from './api-key-auto-configuration.js';
export { type ApiKey, ApiKeyRepository, InMemoryApiKeyRepository, type StoredApiKey } from './api-key-repository.js';
export type { ApiKeyRequest } from './api-key-request.js';
export { ApiKeyCreatedEvent, ApiKeyRevokedEvent, ApiKeyService, type IssuedApiKey } from './api-key-service.js';
export { ApiKeyConfigurer };

declare module 'haricot/security' {
  interface HttpSecurity {
    /** Login by an API key on each request, and a page on which users manage their keys. */
    apiKeys(customizer?: Customizer<ApiKeyConfigurer>): this;
  }
}
HttpSecurity.register('apiKeys', ApiKeyConfigurer);
