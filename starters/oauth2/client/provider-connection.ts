import type { JWTPayload } from 'jose';
import type { Configuration, ServerMetadata, TokenEndpointResponse } from 'openid-client';
import { OAuth2AuthenticationException, reasonOf } from '../oauth2-authentication-exception.js';
import type { CompleteRegistration } from './client-registration.js';
import { FetchLimit } from './fetch-limit.js';
import { CLOCK_SKEW_SECONDS, type Jose, TokenVerifier } from './token-verifier.js';

export interface Libraries {
  readonly openid: typeof import('openid-client');
  readonly jose: Jose;
}

/** The requests to a provider whose endpoints are known. Each failure is an `OAuth2AuthenticationException`. */
export class ProviderConnection {
  private readonly openid: Libraries['openid'];
  private readonly jose: Jose;
  private readonly config: Configuration;
  private readonly idTokens: TokenVerifier | undefined;
  private readonly logoutTokens: TokenVerifier | undefined;

  constructor(
    { openid, jose }: Libraries,
    registration: CompleteRegistration,
    readonly metadata: ServerMetadata,
    timeoutMillis: number,
  ) {
    const { clientId, clientSecret, clientAuthenticationMethod: method } = registration;
    const withSecret = method === 'client_secret_post' ? openid.ClientSecretPost : openid.ClientSecretBasic;
    const authentication = method === 'none' ? openid.None() : withSecret(clientSecret);
    this.openid = openid;
    this.jose = jose;
    this.config = new openid.Configuration(
      metadata,
      clientId,
      { [openid.clockTolerance]: CLOCK_SKEW_SECONDS },
      authentication,
    );
    this.config.timeout = Math.ceil(timeoutMillis / 1000);
    if (plainHttpUris(registration).length > 0) openid.allowInsecureRequests(this.config);
    if (!metadata.jwks_uri) return;
    const options = { jwkSetUri: metadata.jwks_uri, issuer: metadata.issuer, clientId, timeoutMillis };
    // An ID token comes straight from the provider, but anyone can post a logout token.
    this.idTokens = new TokenVerifier(jose, { ...options, coolDownMillis: 0 });
    this.logoutTokens = new TokenVerifier(jose, { ...options, coolDownMillis: 10_000, fetchLimit: new FetchLimit() });
  }

  authorizationUrl(parameters: Record<string, string>): string {
    return this.openid.buildAuthorizationUrl(this.config, parameters).href;
  }

  async requestTokens(grantType: string, parameters: Record<string, string>): Promise<TokenEndpointResponse> {
    try {
      const response = await this.openid.genericGrantRequest(this.config, grantType, parameters);
      // RFC 6749, A.12. The error for an invalid header value would quote the token.
      if (/[^ -~]/.test(response.access_token)) throw new Error('the access token has invalid characters');
      return response;
    } catch (error) {
      if (error instanceof this.openid.ResponseBodyError) {
        throw new OAuth2AuthenticationException(
          error.error,
          `The token endpoint responded with status ${error.status}`,
        );
      }
      const reason = reasonOf(error);
      const code = /JW[ST]|ID Token/.test(reason) ? 'invalid_id_token' : 'invalid_token_response';
      throw new OAuth2AuthenticationException(code, `The token request failed: ${reason}`);
    }
  }

  verifyIdToken(token: string | undefined): Promise<JWTPayload> {
    return verified(this.idTokens, token, ['sub', 'exp'], 'invalid_id_token');
  }

  /** For an ID token that `requestTokens` has returned, whose claims are checked but not its signature. */
  subjectOf(idToken: string): string | undefined {
    return this.jose.decodeJwt(idToken).sub;
  }

  verifyLogoutToken(token: string | undefined): Promise<JWTPayload> {
    return verified(this.logoutTokens, token, ['jti', 'events'], 'invalid_request');
  }

  /** @param subject the `sub` of the ID token, if there is one */
  async userInfo(accessToken: string, subject: string | undefined): Promise<Record<string, unknown>> {
    try {
      if (subject !== undefined) return await this.openid.fetchUserInfo(this.config, accessToken, subject);
      const url = new URL(this.metadata.userinfo_endpoint!);
      const headers = new Headers({ accept: 'application/json' });
      const response = await this.openid.fetchProtectedResource(
        this.config,
        accessToken,
        url,
        'GET',
        undefined,
        headers,
      );
      if (!response.ok) {
        await response.body?.cancel();
        throw new Error(`status ${response.status}`);
      }
      return { ...((await response.json()) as object) };
    } catch (error) {
      throw new OAuth2AuthenticationException(
        'invalid_user_info_response',
        `The user info request failed: ${reasonOf(error)}`,
      );
    }
  }
}

/** The endpoints that the app itself has configured without TLS. Discovery alone never turns TLS off. */
export function plainHttpUris({
  issuerUri,
  authorizationUri,
  tokenUri,
  userInfoUri,
  jwkSetUri,
}: CompleteRegistration): string[] {
  return [issuerUri, authorizationUri, tokenUri, userInfoUri, jwkSetUri].filter(
    (uri): uri is string => uri?.startsWith('http:') === true,
  );
}

async function verified(
  verifier: TokenVerifier | undefined,
  token: string | undefined,
  claims: string[],
  errorCode: string,
): Promise<JWTPayload> {
  try {
    if (!token) throw new Error('it is missing');
    if (!verifier) throw new Error('the provider has no jwk-set-uri');
    return await verifier.verify(token, claims);
  } catch (error) {
    throw new OAuth2AuthenticationException(errorCode, `The token is not valid: ${reasonOf(error)}`);
  }
}
