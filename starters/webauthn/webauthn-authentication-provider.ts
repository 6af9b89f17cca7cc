import type { Logger } from 'haricot';
import {
  Authentication,
  AuthenticationException,
  AuthenticationProvider,
  type AuthenticationType,
  BadCredentialsException,
  checkAccountStatus,
  findUser,
  InternalAuthenticationServiceException,
  SecurityContextHolder,
  type SelfDescription,
  type UserDetailsService,
} from 'haricot/security';
import type { Challenges } from './challenges.js';
import type { ClientCredential } from './client-messages.js';
import type { RelyingParty } from './relying-party.js';
import {
  isCounterAcceptable,
  type PublicKeyCredentialUserEntityRepository,
  type UserCredentialRepository,
} from './repositories.js';

/** What the provider and the filters of one chain work with. */
export interface WebAuthnParts {
  readonly relyingParty: RelyingParty;
  readonly challenges: Challenges;
  readonly owners: PublicKeyCredentialUserEntityRepository;
  readonly credentials: UserCredentialRepository;
  readonly users: UserDetailsService;
  readonly logger: Logger;
}

/** A login by a passkey. Its principal is the `UserDetails`. */
export class WebAuthnAuthentication extends Authentication {
  get factor(): string {
    return 'FACTOR_WEBAUTHN';
  }
}

/** Its credentials are a `ClientCredential` whose challenge was open, or nothing. */
export class WebAuthnAuthenticationRequestToken extends Authentication {}

/** Checks a passkey's assertion, and loads its owner's account. */
export class WebAuthnAuthenticationProvider extends AuthenticationProvider {
  constructor(private readonly parts: WebAuthnParts) {
    super();
  }

  supports(type: AuthenticationType): boolean {
    return type === WebAuthnAuthenticationRequestToken;
  }

  async authenticate(token: Authentication): Promise<Authentication> {
    try {
      const name = await this.ownerOf(token.credentials as ClientCredential | undefined);
      const user = await findUser(this.parts.users, name);
      if (!user) throw new BadCredentialsException();
      checkAccountStatus(user);
      return new WebAuthnAuthentication({ principal: user, authorities: user.authorities, authenticated: true });
    } catch (cause) {
      if (cause instanceof AuthenticationException) throw cause;
      throw new InternalAuthenticationServiceException('A passkey could not be checked', { cause });
    }
  }

  describe(): SelfDescription {
    const { relyingParty, users, owners, credentials } = this.parts;
    return {
      settings: [relyingParty.description],
      parts: [
        { role: 'user service', object: users, contract: 'UserDetailsService' },
        { role: 'owners', object: owners, contract: 'PublicKeyCredentialUserEntityRepository' },
        { role: 'passkeys', object: credentials, contract: 'UserCredentialRepository' },
      ],
    };
  }

  private async ownerOf(assertion: ClientCredential | undefined): Promise<string> {
    const { relyingParty, owners, credentials, logger } = this.parts;
    const record = assertion && (await credentials.findByCredentialId(assertion.id));
    if (!record) throw new BadCredentialsException();
    // An authenticator may leave the handle out when the options named the credential.
    const { userHandle } = assertion.response;
    if (userHandle && userHandle !== record.userEntityUserId) throw new BadCredentialsException();
    const use = await relyingParty.verifyAssertion(assertion, record);
    const owner = use && (await owners.findById(record.userEntityUserId));
    if (!owner) throw new BadCredentialsException();

    const isNewer =
      isCounterAcceptable(record.signatureCount, use.signatureCount) &&
      (SecurityContextHolder.context.dryRun || (await credentials.recordUse(record.credentialId, use)));
    if (isNewer) return owner.name;
    logger.warn(`A passkey of ${JSON.stringify(owner.name)} was refused: its counter did not grow. It may be a clone.`);
    throw new BadCredentialsException();
  }
}
