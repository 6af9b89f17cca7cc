import { HaricotError } from 'haricot';
import { PasswordCheck } from './password-check.js';
import { PasswordEncoder, type EncodedPassword } from './password-encoder.js';

/** The options of a `DelegatingPasswordEncoder`. */
export interface DelegatingPasswordEncoderOptions {
  /** Reads stored values that have no known `{id}`. Without it, they match nothing. */
  defaultPasswordEncoderForMatches?: PasswordEncoder;
}

interface ParsedHash {
  id?: string;
  encoder: PasswordEncoder;
  hash: string;
}

/**
 * Stores `{id}hash`, and picks the encoder by that id, so that one table can hold old and new kinds of hash.
 *
 * @example
 * ```ts
 * new DelegatingPasswordEncoder('bcrypt', { bcrypt: new BCryptPasswordEncoder(12) });
 * ```
 */
export class DelegatingPasswordEncoder extends PasswordEncoder {
  /** Reads stored values that have no known `{id}`. Without it, they match nothing. */
  defaultPasswordEncoderForMatches: PasswordEncoder | undefined;
  readonly #encoders: ReadonlyMap<string, PasswordEncoder>;
  readonly #writer: PasswordEncoder;

  constructor(
    readonly idForEncode: string,
    encoders: Readonly<Record<string, PasswordEncoder>> | Map<string, PasswordEncoder>,
    { defaultPasswordEncoderForMatches }: DelegatingPasswordEncoderOptions = {},
  ) {
    super();
    this.defaultPasswordEncoderForMatches = defaultPasswordEncoderForMatches;
    this.#encoders = new Map(encoders instanceof Map ? encoders : Object.entries(encoders));

    const ids = [...this.#encoders.keys()];
    const braced = ids.find((id) => /[{}]/.test(id));
    if (braced !== undefined) {
      throw new HaricotError('PASSWORD_ENCODER_ID', `the encoder id "${braced}" contains a brace`, {
        action: 'Leave the braces out: they are added when a password is encoded.',
      });
    }
    const writer = this.#encoders.get(idForEncode);
    if (!writer) {
      throw new HaricotError('PASSWORD_ENCODER_ID', `there is no encoder with the id "${idForEncode}"`, {
        action: `Add one, or encode with one of those given: ${ids.join(', ') || 'none'}.`,
      });
    }
    this.#writer = writer;
  }

  async encode(raw: string): Promise<string> {
    return `{${this.idForEncode}}${await this.#writer.encode(raw)}`;
  }

  matches(raw: string, encoded: EncodedPassword): Promise<boolean> {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- it only marks a stack frame
    return PasswordCheck.of(this.#matches(raw, encoded), DelegatingPasswordEncoder.prototype.matches);
  }

  async #matches(raw: string, encoded: EncodedPassword): Promise<boolean> {
    const parsed = this.delegateFor(encoded);
    return parsed ? parsed.encoder.matches(raw, parsed.hash) : false;
  }

  // An encoder written in JavaScript may have `encode` and `matches` only, hence the optional calls.
  override upgradeEncoding(encoded: EncodedPassword): boolean {
    const parsed = this.delegateFor(encoded);
    if (!parsed) return false;
    return parsed.id !== this.idForEncode || (parsed.encoder.upgradeEncoding?.(parsed.hash) ?? false);
  }

  override canRead(encoded: EncodedPassword): boolean {
    const parsed = this.delegateFor(encoded);
    return parsed !== undefined && (parsed.encoder.canRead?.(parsed.hash) ?? true);
  }

  /** @internal The encoder that reads a stored value, and the part that it is given. */
  delegateFor(encoded: EncodedPassword): ParsedHash | undefined {
    if (typeof encoded !== 'string') return undefined;
    const id = /^\{([^}]*)\}/.exec(encoded)?.[1];
    if (id !== undefined) {
      const encoder = this.#encoders.get(id);
      if (encoder) return { id, encoder, hash: encoded.slice(id.length + 2) };
    }
    const encoder = this.defaultPasswordEncoderForMatches;
    return encoder && { encoder, hash: encoded };
  }
}
