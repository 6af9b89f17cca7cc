import type { Awaitable } from 'haricot';
import { Authentication, type UserDetails } from 'haricot/security';

/** A user as a provider describes them. It holds no token. */
export class OAuth2User {
  constructor(
    readonly name: string,
    /** The claims of the ID token, and the provider's user info. */
    readonly attributes: Readonly<Record<string, unknown>>,
    readonly authorities: readonly string[],
  ) {}
}

/** The result of a login at a provider. */
export class OAuth2AuthenticationToken extends Authentication {
  declare principal: OAuth2User | UserDetails;
  /** @internal Names the login's tokens, and is no secret. */
  grantId: string | undefined;

  constructor(
    principal: OAuth2User | UserDetails,
    authorities: readonly string[],
    readonly authorizedClientRegistrationId: string,
  ) {
    super({ principal, authorities, authenticated: true });
  }

  /** The factor that this login proves. */
  get factor(): string {
    return 'FACTOR_AUTHORIZATION_CODE';
  }
}

/** A login that the provider has confirmed. */
export interface OAuth2UserRequest {
  readonly registrationId: string;
  readonly user: OAuth2User;
  /** For further requests to the provider. Do not put it in the user. */
  readonly accessToken: string;
}

/** Declare this bean to turn the provider's user into your own, or to refuse one with an `AuthenticationException`. */
export abstract class OAuth2UserService {
  abstract loadUser(request: OAuth2UserRequest): Awaitable<OAuth2User | UserDetails>;
}

/** Declare this bean to change the authorities of a login at a provider, as by turning its groups into roles. */
export abstract class GrantedAuthoritiesMapper {
  /** @param user as the provider describes them, whatever the `OAuth2UserService` has returned */
  abstract mapAuthorities(
    authorities: readonly string[],
    user: OAuth2User,
    registrationId: string,
  ): Awaitable<readonly string[]>;
}

/** Creates a login for `mockSecurity` and `withMockUser`. No provider is asked, and it has no access token. */
export function mockOAuth2Login({
  name = 'user',
  attributes = {},
  authorities = ['OIDC_USER'],
  registrationId = 'test',
}: Partial<OAuth2User> & { registrationId?: string } = {}): OAuth2AuthenticationToken {
  const user = new OAuth2User(name, { sub: name, ...attributes }, authorities);
  return new OAuth2AuthenticationToken(user, authorities, registrationId);
}
