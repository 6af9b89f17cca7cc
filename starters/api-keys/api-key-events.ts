import type { ApiKey } from './api-key-repository.js';

/** An API key was created. */
export class ApiKeyCreatedEvent {
  /** In milliseconds since 1970. */
  readonly timestamp = Date.now();

  constructor(readonly apiKey: ApiKey) {}
}

/** An API key was revoked: by its owner, by code, by a password reset or with its account. */
export class ApiKeyRevokedEvent {
  /** In milliseconds since 1970. */
  readonly timestamp = Date.now();

  constructor(readonly apiKey: ApiKey) {}
}
