import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto';

const [PRESENT, VERIFIED, ATTESTED] = [0x01, 0x04, 0x40];

type Cbor = number | string | Buffer | Map<Cbor, Cbor>;

/**
 * An authenticator in software, for tests. The server checks it like any other, so it opens no way in.
 *
 * @example
 * ```ts
 * const passkey = new MockPasskey('http://localhost:8080');
 * await post('/webauthn/register', passkey.register(await post('/webauthn/register/options')));
 * await post('/login/webauthn', passkey.authenticate(await post('/webauthn/authenticate/options')));
 * ```
 */
export class MockPasskey {
  readonly id = randomBytes(16).toString('base64url');
  /** The counter that it reports. It changes only when you set it. */
  signatureCount = 0;
  userVerified = true;
  readonly #keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  #userHandle: string | undefined;

  /** @param origin that of the page, as a browser would report it */
  constructor(public origin: string) {}

  /** The body for `POST /webauthn/register`. */
  register(options: { challenge: string; rp: { id: string }; user: { id: string } }, label = 'Test passkey'): object {
    this.#userHandle = options.user.id;
    const { x, y } = this.#keys.publicKey.export({ format: 'jwk' });
    // A COSE key: type EC2, algorithm ES256, curve P-256, and the point.
    const key = new Map<Cbor, Cbor>().set(1, 2).set(3, -7).set(-1, 1).set(-2, decode(x!)).set(-3, decode(y!));
    const authData = Buffer.concat([
      this.#authenticatorData(options.rp.id, ATTESTED),
      Buffer.alloc(16),
      Buffer.of(0, 16),
      decode(this.id),
      cbor(key),
    ]);
    const attestation = new Map<Cbor, Cbor>().set('fmt', 'none').set('attStmt', new Map()).set('authData', authData);
    const credential = this.#credential({
      attestationObject: cbor(attestation).toString('base64url'),
      clientDataJSON: this.#clientData('webauthn.create', options.challenge).toString('base64url'),
      transports: ['internal'],
    });
    return { publicKey: { label, credential } };
  }

  /** The body for `POST /login/webauthn`. */
  authenticate(options: { challenge: string; rpId: string }): object {
    const clientData = this.#clientData('webauthn.get', options.challenge);
    const authData = this.#authenticatorData(options.rpId, 0);
    const signature = sign('sha256', Buffer.concat([authData, sha256(clientData)]), this.#keys.privateKey);
    return this.#credential({
      authenticatorData: authData.toString('base64url'),
      clientDataJSON: clientData.toString('base64url'),
      signature: signature.toString('base64url'),
      userHandle: this.#userHandle,
    });
  }

  #clientData(type: string, challenge: string): Buffer {
    return Buffer.from(JSON.stringify({ type, challenge, origin: this.origin, crossOrigin: false }));
  }

  #authenticatorData(rpId: string, moreFlags: number): Buffer {
    const flags = PRESENT | (this.userVerified ? VERIFIED : 0) | moreFlags;
    const data = Buffer.concat([sha256(rpId), Buffer.of(flags), Buffer.alloc(4)]);
    data.writeUInt32BE(this.signatureCount, data.length - 4);
    return data;
  }

  #credential(response: object): object {
    return { id: this.id, rawId: this.id, type: 'public-key', response, clientExtensionResults: {} };
  }
}

function decode(text: string): Buffer {
  return Buffer.from(text, 'base64url');
}

function sha256(data: string | Buffer): Buffer {
  return createHash('sha256').update(data).digest();
}

/** Encodes values whose size is below 256. */
function cbor(value: Cbor): Buffer {
  const head = (major: number, size: number): Buffer =>
    size < 24 ? Buffer.of((major << 5) | size) : Buffer.of((major << 5) | 24, size);
  if (typeof value === 'number') return value < 0 ? head(1, -1 - value) : head(0, value);
  if (value instanceof Map) return Buffer.concat([head(5, value.size), ...[...value].flat().map(cbor)]);
  return Buffer.concat([head(typeof value === 'string' ? 3 : 2, value.length), Buffer.from(value)]);
}
