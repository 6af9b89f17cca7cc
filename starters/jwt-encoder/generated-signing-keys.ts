import { createPrivateKey, createPublicKey, generateKeyPair } from 'node:crypto';
import { promisify } from 'node:util';
import { SecurityContextHolder, type TextEncryptor } from 'haricot/security';
import { invalidEncoder, type JwtEncoderProperties, PREFIX } from './jwt-encoder-properties.js';
import { type JwtKeyRepository, keyStoreFailure } from './jwt-key-repository.js';
import { type JwtKey, jwtKeyOf, JwtSigningKeys, publicPart } from './jwt-signing-keys.js';

const ENCRYPTED_FOR = 'jwt-signing-keys';
/** A key outlasts its tokens by this much, for clocks that differ. */
const LEEWAY_MILLIS = 5 * 60_000;
/** A resource server refuses a set of more than 100 keys. */
const MAX_PREVIOUS_KEYS = 98;
const MAX_ATTEMPTS = 20;

/** What is stored, with each key in PEM. */
interface KeyRing {
  readonly current: string;
  /** It is published before it signs, so that cached sets already have it after a rotation. */
  readonly next: string;
  readonly rotatedAt: number;
  /** The longest lifetime, in milliseconds, that any process may have given a token of the current key. */
  readonly maxLifetime: number;
  /** Public parts only. */
  readonly previous: readonly { readonly key: string; readonly until: number }[];
}

interface Snapshot {
  readonly text: string;
  readonly ring: KeyRing;
  readonly signing: JwtKey;
  /** The current key, the next, and the previous ones. */
  readonly published: readonly (JwtKey & { readonly until: number })[];
}

/** Generates and rotates keys. It reads the repository at each use, so that a change holds at once in every process. */
export class GeneratedSigningKeys extends JwtSigningKeys {
  #snapshot: Snapshot | undefined;
  /** Changes take turns, so that simultaneous requests do not each generate a key. */
  #changes: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly repository: JwtKeyRepository,
    private readonly encryptor: TextEncryptor | undefined,
    private readonly properties: JwtEncoderProperties,
  ) {
    super();
  }

  /** Creates the first keys, and encrypts those that were stored before there was a secret. */
  async initialize(): Promise<void> {
    await this.#change(({ text, ring }) => (this.encryptor && isPlain(text) ? ring : undefined));
  }

  async signingKey(): Promise<JwtKey> {
    const { rotationPeriod, maxLifetime } = this.properties;
    const isDue = (ring: KeyRing): boolean =>
      rotationPeriod.millis > 0 && Date.now() - ring.rotatedAt >= rotationPeriod.millis;
    const isReady = (ring: KeyRing): boolean => !isDue(ring) && ring.maxLifetime >= maxLifetime.millis;
    const snapshot = await this.#read();
    if (isReady(snapshot.ring)) return snapshot.signing;
    const changed = await this.#change(({ ring }) => {
      if (isReady(ring)) return undefined;
      return isDue(ring) ? this.#rotated(ring) : { ...ring, maxLifetime: maxLifetime.millis };
    });
    return changed.signing;
  }

  async verificationKeys(): Promise<JwtKey[]> {
    const { published } = await this.#read();
    return published.filter(({ until }) => until > Date.now()).map(({ kid, alg, key }) => ({ kid, alg, key }));
  }

  async rotate(): Promise<void> {
    await this.#change(({ ring }) => this.#rotated(ring));
  }

  async retire(kid: string): Promise<boolean> {
    let found = false;
    await this.#change(async ({ ring, published }) => {
      const index = published.findIndex((key) => key.kid === kid);
      found = index >= 0;
      if (!found) return undefined;
      if (index === 0) return this.#promoted(ring);
      if (index === 1) return { ...ring, next: await this.#generate() };
      return { ...ring, previous: ring.previous.toSpliced(index - 2, 1) };
    });
    return found;
  }

  async #rotated(ring: KeyRing): Promise<KeyRing> {
    const promoted = await this.#promoted(ring);
    const key = createPublicKey(ring.current).export({ type: 'spki', format: 'pem' }).toString();
    const previous = [{ key, until: Date.now() + ring.maxLifetime + LEEWAY_MILLIS }, ...ring.previous].filter(
      ({ until }) => until > Date.now(),
    );
    if (previous.length <= MAX_PREVIOUS_KEYS) return { ...promoted, previous };
    throw invalidEncoder('too many earlier signing keys are still in use', 'Rotate less often, or retire some.');
  }

  /** Drops the current key for the next. */
  async #promoted({ next, previous }: Pick<KeyRing, 'next' | 'previous'>): Promise<KeyRing> {
    const maxLifetime = this.properties.maxLifetime.millis;
    return { current: next, next: await this.#generate(), rotatedAt: Date.now(), maxLifetime, previous };
  }

  async #generate(): Promise<string> {
    const generate = promisify(generateKeyPair);
    const { privateKey } = await (this.properties.algorithm === 'ES256'
      ? generate('ec', { namedCurve: 'P-256' })
      : generate('rsa', { modulusLength: 2048 }));
    return privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  }

  async #read(): Promise<Snapshot> {
    const stored = await this.repository.load();
    return stored ? this.#parse(stored.text) : this.#change(() => undefined);
  }

  /** Applies `edit` to the stored keys. Whoever loses a race starts again from what the winner left. */
  #change(edit: (snapshot: Snapshot) => KeyRing | Promise<KeyRing | undefined> | undefined): Promise<Snapshot> {
    const changed = this.#changes.then(async () => {
      for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        const stored = await this.repository.load();
        const snapshot = stored && this.#parse(stored.text);
        const ring = await (snapshot ? edit(snapshot) : this.#promoted({ next: await this.#generate(), previous: [] }));
        if (snapshot && (!ring || SecurityContextHolder.context.dryRun)) return snapshot;
        const json = JSON.stringify(ring);
        const text = this.encryptor?.encrypt(json, ENCRYPTED_FOR) ?? json;
        if (await this.repository.save({ revision: (stored?.revision ?? 0) + 1, text })) return this.#parse(text);
      }
      throw keyStoreFailure(
        'the signing keys kept changing while they were updated',
        'Try again, outside a transaction.',
      );
    });
    this.#changes = changed.catch(() => {});
    return changed;
  }

  #parse(text: string): Snapshot {
    if (this.#snapshot?.text === text) return this.#snapshot;
    const ring = this.#decode(text);
    const [current, next] = [createPrivateKey(ring.current), createPrivateKey(ring.next)];
    const published = [
      ...[current, next].map((key) => ({ ...jwtKeyOf(publicPart(key)), until: Infinity })),
      ...ring.previous.map(({ key, until }) => ({ ...jwtKeyOf(createPublicKey(key)), until })),
    ];
    return (this.#snapshot = { text, ring, signing: jwtKeyOf(current), published });
  }

  #decode(text: string): KeyRing {
    try {
      return JSON.parse(isPlain(text) ? text : (this.encryptor?.decrypt(text, ENCRYPTED_FOR) ?? '')) as KeyRing;
    } catch {
      // Not kept as a cause: the parser's error quotes its input.
      throw invalidEncoder(
        'the stored signing keys cannot be decrypted or read',
        `Add the key that encrypted them to ${PREFIX}.encryption-key, or delete them, which ends all tokens.`,
      );
    }
  }
}

function isPlain(text: string): boolean {
  return text.startsWith('{');
}
