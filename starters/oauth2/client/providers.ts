import { importOptional, type Logger } from 'haricot';
import type { ServerMetadata } from 'openid-client';
import { OAuth2AuthenticationException, reasonOf } from '../oauth2-authentication-exception.js';
import { type CompleteRegistration, invalidRegistration } from './client-registration.js';
import { FetchLimit, TOO_MANY_FETCHES } from './fetch-limit.js';
import { type Libraries, plainHttpUris, ProviderConnection } from './provider-connection.js';

const WRONG_ISSUER = 'invalid_issuer';
const LOOPBACK = /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/;

/** One registration, and the discovery of its endpoints. */
export class Provider {
  private connecting: Promise<ProviderConnection> | undefined;
  private readonly discoveries = new FetchLimit();

  constructor(
    readonly registration: CompleteRegistration,
    private readonly libraries: Libraries,
    private readonly timeoutMillis: number,
  ) {}

  get isOpenId(): boolean {
    return this.registration.scope.includes('openid');
  }

  /** Simultaneous callers share one discovery. After a failure, the next caller tries again. */
  connect(): Promise<ProviderConnection> {
    return (this.connecting ??= this.open().catch((error: unknown) => {
      this.connecting = undefined;
      throw error;
    }));
  }

  private async open(): Promise<ProviderConnection> {
    const { registration } = this;
    const found = registration.usesDiscovery ? await this.discover(registration.issuerUri!) : undefined;
    const metadata = {
      ...found,
      issuer: found?.issuer ?? registration.issuerUri ?? new URL(registration.authorizationUri!).origin,
      authorization_endpoint: registration.authorizationUri ?? found?.authorization_endpoint,
      token_endpoint: registration.tokenUri ?? found?.token_endpoint,
      userinfo_endpoint: registration.userInfoUri ?? found?.userinfo_endpoint,
      jwks_uri: registration.jwkSetUri ?? found?.jwks_uri,
    } as ServerMetadata;
    const scheme = plainHttpUris(registration).length > 0 ? /^https?:/ : /^https:/;
    for (const name of [
      'authorization_endpoint',
      'token_endpoint',
      this.isOpenId ? 'jwks_uri' : 'userinfo_endpoint',
    ] as const) {
      const uri = metadata[name] ?? '';
      if (scheme.test(uri) && URL.canParse(uri)) continue;
      throw new OAuth2AuthenticationException('discovery_failed', `The provider's metadata has no usable ${name}`);
    }
    return new ProviderConnection(this.libraries, registration, metadata, this.timeoutMillis);
  }

  private async discover(issuer: string): Promise<ServerMetadata> {
    const { discovery, allowInsecureRequests } = this.libraries.openid;
    const base = issuer.replace(/\/$/, '');
    const options = {
      timeout: Math.ceil(this.timeoutMillis / 1000),
      execute: issuer.startsWith('http:') ? [allowInsecureRequests] : [],
    };
    const url = new URL(`${base}/.well-known/openid-configuration`);
    if (!this.discoveries.tryAcquire()) {
      throw new OAuth2AuthenticationException('discovery_failed', `${url.href} cannot be read: ${TOO_MANY_FETCHES}`);
    }
    const config = await discovery(url, this.registration.clientId, undefined, undefined, options).catch(
      (error: unknown) => {
        throw new OAuth2AuthenticationException('discovery_failed', `${url.href} cannot be read: ${reasonOf(error)}`);
      },
    );
    const metadata = config.serverMetadata();
    if (metadata.issuer.replace(/\/$/, '') === base) return JSON.parse(JSON.stringify(metadata)) as ServerMetadata;
    throw new OAuth2AuthenticationException(
      WRONG_ISSUER,
      `${url.href} names the issuer ${JSON.stringify(metadata.issuer)}`,
    );
  }
}

/** The app's providers, by registration id. */
export class Providers extends Map<string, Provider> {}

/** A wrong issuer is a mistake in the configuration, and stops the start. A provider that is down does not. */
export async function openProviders(
  registrations: readonly CompleteRegistration[],
  timeoutMillis: number,
  logger: Logger,
): Promise<Providers> {
  const neededBy = 'OAuth 2 login';
  const libraries: Libraries = {
    openid: await importOptional('openid-client', { neededBy }),
    jose: await importOptional('jose', { neededBy }),
  };
  const open = async (registration: CompleteRegistration): Promise<[string, Provider]> => {
    const id = registration.registrationId;
    if (plainHttpUris(registration).some((uri) => !LOOPBACK.test(new URL(uri).hostname))) {
      logger.warn(
        `The OAuth 2 provider "${id}" is reached without TLS, which exposes secrets and tokens. Use https://.`,
      );
    }
    const provider = new Provider(registration, libraries, timeoutMillis);
    await provider.connect().catch((error: unknown) => {
      if (!(error instanceof OAuth2AuthenticationException)) throw error;
      if (error.errorCode === WRONG_ISSUER) {
        throw invalidRegistration(
          id,
          `has the wrong issuer: ${error.message}`,
          'Set issuer-uri to the issuer that the provider names.',
        );
      }
      logger.warn(`The OAuth 2 provider "${id}" is not available, and is tried again at each login: ${error.message}`);
    });
    return [id, provider];
  };
  return new Providers(await Promise.all(registrations.map(open)));
}
