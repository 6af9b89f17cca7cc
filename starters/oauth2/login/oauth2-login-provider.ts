import type { JWTPayload } from 'jose';
import type { TokenEndpointResponse } from 'openid-client';
import {
  Authentication,
  AuthenticationProvider,
  type AuthenticationType,
  checkAccountStatus,
  type SelfDescription,
  type UserDetails,
  UsernameNotFoundException,
} from 'haricot/security';
import type { ProviderConnection } from '../client/provider-connection.js';
import type { Provider, Providers } from '../client/providers.js';
import { OAuth2AuthenticationException } from '../oauth2-authentication-exception.js';
import type { AuthorizationRequest } from './authorization-requests.js';
import {
  type GrantedAuthoritiesMapper,
  OAuth2AuthenticationToken,
  OAuth2User,
  type OAuth2UserService,
} from './oauth2-user.js';

/** What a provider has issued at a login. */
export interface Issued {
  readonly response: TokenEndpointResponse;
  readonly claims: JWTPayload | undefined;
}

/** A request to the callback URL. */
export interface Callback {
  readonly parameters: URLSearchParams;
  /** Missing unless this browser started the login, and has not used it yet. */
  readonly request: AuthorizationRequest | undefined;
  /** Set by a successful login. The tokens return this way because the result reaches listeners and routes. */
  issued?: Issued;
}

/** A login that has yet to be checked. Its credentials are a `Callback`. */
export class OAuth2LoginAuthenticationToken extends Authentication {}

/** Checks a callback, trades its code for tokens, and loads the user. */
export class OAuth2LoginAuthenticationProvider extends AuthenticationProvider {
  constructor(
    private readonly providers: Providers,
    private readonly users: OAuth2UserService | undefined,
    private readonly mapper: GrantedAuthoritiesMapper | undefined,
  ) {
    super();
  }

  supports(type: AuthenticationType): boolean {
    return type === OAuth2LoginAuthenticationToken;
  }

  async authenticate({ credentials }: Authentication): Promise<Authentication> {
    const callback = credentials as Callback;
    const { parameters, request } = callback;
    if (!parameters.get('state') || !(parameters.get('code') ?? parameters.get('error'))) {
      throw new OAuth2AuthenticationException('invalid_request', 'The callback has no state, or no code');
    }
    const provider = request && this.providers.get(request.registrationId);
    if (!request || !provider) {
      throw new OAuth2AuthenticationException(
        'authorization_request_not_found',
        'This session has no such login under way',
      );
    }
    const connection = await provider.connect();
    const issued = await redeem(provider, connection, request, parameters);
    const user = await userOf(provider, connection, issued);
    const { registrationId } = request;
    const accessToken = issued.response.access_token;
    const principal = this.users ? await this.users.loadUser({ registrationId, user, accessToken }) : user;
    if (!principal) throw new UsernameNotFoundException();
    checkAccountStatus(principal as UserDetails);
    const authorities = this.mapper
      ? await this.mapper.mapAuthorities(principal.authorities, user, registrationId)
      : principal.authorities;
    const login = new OAuth2AuthenticationToken(principal, authorities, registrationId);
    if (!login.name)
      throw new OAuth2AuthenticationException(
        'missing_user_name_attribute',
        'The OAuth2UserService returned a user with no name',
      );
    callback.issued = issued;
    return login;
  }

  describe(): SelfDescription {
    const { users, mapper } = this;
    return {
      settings: [...this.providers].map(
        ([id, { registration }]) =>
          `${id}: ${registration.issuerUri ?? registration.authorizationUri}, scope ${registration.scope.join(' ')}`,
      ),
      parts: [
        ...(users ? [{ role: 'user service', object: users, contract: 'OAuth2UserService' }] : []),
        ...(mapper ? [{ role: 'authorities mapper', object: mapper, contract: 'GrantedAuthoritiesMapper' }] : []),
      ],
    };
  }
}

async function redeem(
  provider: Provider,
  connection: ProviderConnection,
  request: AuthorizationRequest,
  parameters: URLSearchParams,
): Promise<Issued> {
  const { issuer, authorization_response_iss_parameter_supported: sendsIssuer } = connection.metadata;
  const iss = parameters.get('iss');
  // RFC 9207: the code of one provider must not be sent to another.
  if (provider.registration.issuerUri && (iss === null ? sendsIssuer : iss !== issuer)) {
    throw new OAuth2AuthenticationException('invalid_request', 'The "iss" parameter is wrong or missing');
  }
  const error = parameters.get('error');
  if (error !== null) throw new OAuth2AuthenticationException(error, 'The provider refused the login');
  const response = await connection.requestTokens('authorization_code', {
    code: parameters.get('code')!,
    code_verifier: request.codeVerifier,
    redirect_uri: request.redirectUri,
  });
  if (!provider.isOpenId) return { response, claims: undefined };
  const claims = await connection.verifyIdToken(response.id_token);
  if (claims.nonce !== request.nonce)
    throw new OAuth2AuthenticationException('invalid_nonce', 'The ID token is for another login');
  return { response, claims };
}

async function userOf(
  provider: Provider,
  connection: ProviderConnection,
  { response, claims }: Issued,
): Promise<OAuth2User> {
  const userInfo = connection.metadata.userinfo_endpoint
    ? await connection.userInfo(response.access_token, claims?.sub)
    : {};
  const attributes: Record<string, unknown> = { ...userInfo, ...claims };
  const { userNameAttribute = 'sub' } = provider.registration;
  const name = attributes[userNameAttribute];
  // A number beyond 2^53 has been rounded, perhaps to another user's id.
  if (!(typeof name === 'string' && name !== '') && !Number.isSafeInteger(name)) {
    throw new OAuth2AuthenticationException(
      'missing_user_name_attribute',
      `The user has no usable "${userNameAttribute}"`,
    );
  }
  // Anyone can claim another user's address. Some providers send the flag as text.
  if (userNameAttribute === 'email' && [false, 'false'].includes(attributes.email_verified as boolean | string)) {
    throw new OAuth2AuthenticationException('missing_user_name_attribute', 'The user\'s "email" is not verified');
  }
  // GitHub separates scopes with commas. With OpenID a comma is part of a scope, whose text a user may have chosen.
  const scopes = response.scope?.split(claims ? ' ' : /[ ,]/).filter(Boolean) ?? [];
  return new OAuth2User(String(name), attributes, [
    claims ? 'OIDC_USER' : 'OAUTH2_USER',
    ...scopes.map((scope) => `SCOPE_${scope}`),
  ]);
}
