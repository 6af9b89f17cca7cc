import { HaricotError, importOptional, type Logger } from 'haricot';
import { CHALLENGE_MILLIS } from './challenges.js';
import type { ClientCredential } from './client-messages.js';
import type { CredentialRecord, CredentialUse, PublicKeyCredentialUserEntity } from './repositories.js';

type Library = typeof import('@simplewebauthn/server') & typeof import('@simplewebauthn/server/helpers');

/** EdDSA, ES256 and RS256. */
const ALGORITHMS = [-8, -7, -257];
const TRANSPORTS = ['ble', 'cable', 'hybrid', 'internal', 'nfc', 'smart-card', 'usb'];
const DOMAIN = /^([a-z0-9-]+\.)*[a-z][a-z0-9-]*$/;

/** What the library's two checks have in common. */
interface Expectations {
  response: never;
  expectedChallenge: string;
  expectedOrigin: string[];
  expectedRPID: string;
  requireUserVerification: boolean;
}

export interface RelyingPartySettings {
  id?: string;
  name?: string;
  origins: readonly string[];
  userVerification: 'preferred' | 'required';
}

/** This site as authenticators know it: creates the options for a browser, and verifies what that sends back. */
export class RelyingParty {
  private constructor(
    private readonly id: string,
    private readonly settings: RelyingPartySettings,
    private readonly library: Library,
    private readonly logger: Logger,
  ) {}

  static async create(settings: RelyingPartySettings, logger: Logger): Promise<RelyingParty> {
    const { id, origins, userVerification } = settings;
    if (typeof id !== 'string' || !DOMAIN.test(id)) {
      throw invalid(
        id === undefined ? 'needs an rpId' : `has the rpId "${id}", which is not a domain name in lower case`,
        "Give the site's domain, without scheme or port: http.webAuthn((passkeys) => passkeys.rpId('example.com')). In development, use 'localhost'.",
      );
    }
    for (const origin of origins) {
      if (isOrigin(origin)) continue;
      throw invalid(
        `allows "${origin}", which is not a secure origin`,
        "Give the scheme, host and any port, with no final slash, as in 'https://example.com'. Only localhost may use http.",
      );
    }
    if (!['preferred', 'required'].includes(userVerification)) {
      throw invalid(`has the userVerification "${userVerification}"`, "Give 'preferred' or 'required'.");
    }
    const neededBy = 'http.webAuthn()';
    const library = {
      ...(await importOptional<Library>('@simplewebauthn/server', { neededBy })),
      ...(await importOptional<Library>('@simplewebauthn/server/helpers', { neededBy })),
    };
    return new RelyingParty(id, settings, library, logger);
  }

  get description(): string {
    const { origins, userVerification } = this.settings;
    const allowed = origins.join(', ') || (this.id === 'localhost' ? 'localhost, any port' : `https://${this.id}`);
    return `relying party ${this.id} at ${allowed}; user verification ${userVerification}`;
  }

  creationOptions(challenge: string, user: PublicKeyCredentialUserEntity, owned: readonly CredentialRecord[]): object {
    return {
      rp: { id: this.id, name: this.settings.name ?? this.id },
      user: { id: user.id, name: user.name, displayName: user.displayName },
      challenge,
      pubKeyCredParams: ALGORITHMS.map((alg) => ({ type: 'public-key', alg })),
      timeout: CHALLENGE_MILLIS,
      excludeCredentials: owned.map(descriptorOf),
      authenticatorSelection: { residentKey: 'required', userVerification: this.settings.userVerification },
      attestation: 'none',
      extensions: { credProps: true },
    };
  }

  requestOptions(challenge: string, owned: readonly CredentialRecord[]): object {
    return {
      rpId: this.id,
      challenge,
      timeout: CHALLENGE_MILLIS,
      allowCredentials: owned.map(descriptorOf),
      userVerification: this.settings.userVerification,
      extensions: {},
    };
  }

  /** The caller has spent the challenge. Resolves to `undefined` if the credential is refused. */
  async verifyRegistration(
    credential: ClientCredential,
  ): Promise<Omit<CredentialRecord, 'label' | 'userEntityUserId'> | undefined> {
    const { attestationObject, clientDataJSON, transports } = credential.response;
    try {
      this.refuseCertificates(attestationObject as string);
      const { registrationInfo: info } = await this.library.verifyRegistrationResponse({
        ...this.expectations(credential),
        supportedAlgorithmIDs: ALGORITHMS,
      });
      if (info?.credential.id !== credential.id) throw new Error('The attestation does not match the credential');
      return {
        credentialId: credential.id,
        publicKey: info.credential.publicKey,
        signatureCount: info.credential.counter,
        transports: TRANSPORTS.filter((known) => Array.isArray(transports) && transports.includes(known)),
        uvInitialized: info.userVerified,
        backupEligible: info.credentialDeviceType === 'multiDevice',
        backupState: info.credentialBackedUp,
        attestationObject: info.attestationObject,
        attestationClientDataJSON: Buffer.from(clientDataJSON as string, 'base64url'),
        created: new Date(),
        lastUsed: undefined,
      };
    } catch (error) {
      this.logger.info(`A new passkey was refused: ${reasonOf(error)}`);
      return undefined;
    }
  }

  /** The caller has spent the challenge, and checks the counter. Resolves to `undefined` if the assertion is refused. */
  async verifyAssertion(credential: ClientCredential, record: CredentialRecord): Promise<CredentialUse | undefined> {
    try {
      const { verified, authenticationInfo: info } = await this.library.verifyAuthenticationResponse({
        ...this.expectations(credential),
        credential: { id: record.credentialId, publicKey: new Uint8Array(record.publicKey), counter: 0 },
      });
      if (!verified) throw new Error('The signature is wrong');
      return { signatureCount: info.newCounter, backupState: info.credentialBackedUp, lastUsed: new Date() };
    } catch (error) {
      this.logger.debug(`A passkey was refused: ${reasonOf(error)}`);
      return undefined;
    }
  }

  private expectations({ json, challenge, origin }: ClientCredential): Expectations {
    const { origins, userVerification } = this.settings;
    const isLocal = this.id === 'localhost' && /^https?:\/\/localhost(:\d+)?$/.test(origin);
    return {
      response: json as never,
      expectedChallenge: challenge,
      expectedOrigin: origins.length > 0 ? [...origins] : [isLocal ? origin : `https://${this.id}`],
      expectedRPID: this.id,
      requireUserVerification: userVerification === 'required',
    };
  }

  /** We ask for no attestation. Given certificates, the library could fetch revocation lists from URLs of the client's choice. */
  private refuseCertificates(attestationObject: string): void {
    const decoded = this.library.decodeAttestationObject(this.library.isoBase64URL.toBuffer(attestationObject));
    const format = decoded.get('fmt');
    if (format === 'none' || (format === 'packed' && !decoded.get('attStmt').get('x5c'))) return;
    throw new Error('It has an attestation, and none was asked for');
  }
}

function descriptorOf({ credentialId, transports }: CredentialRecord): object {
  return { type: 'public-key', id: credentialId, transports };
}

function isOrigin(text: string): boolean {
  if (/^android:apk-key-hash:[\w-]+$/.test(text)) return true;
  if (!URL.canParse(text)) return false;
  const { origin, protocol, hostname } = new URL(text);
  return origin === text && (protocol === 'https:' || /(^|\.)localhost$/.test(hostname));
}

/** Quoted and cut short, as the library's messages repeat what the client sent. */
function reasonOf(error: unknown): string {
  return JSON.stringify((error instanceof Error ? error.message : String(error)).slice(0, 300));
}

function invalid(problem: string, action: string): HaricotError {
  return new HaricotError('INVALID_WEBAUTHN', `webAuthn() ${problem}`, { action });
}
