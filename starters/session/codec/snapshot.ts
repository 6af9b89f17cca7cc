import type { SessionCodec } from './session-codec.js';

/** An attribute as the memory store keeps it. It is decoded once, as it is written, and so costs no request anything. */
export class Snapshot {
  readonly value: unknown;
  /** That of its text, which counts against the limits. */
  readonly length: number;

  constructor(
    text: string,
    private readonly codec: SessionCodec,
  ) {
    this.value = codec.decode(text);
    this.length = text.length;
  }

  /** Whether to set `value`, which encodes as `text`, would change nothing. */
  equals(value: unknown, text: string): boolean {
    // The very object that was handed out may have been changed in place, and no text is kept that could tell.
    if (text.length !== this.length || (typeof value === 'object' && value !== null && value === this.value))
      return false;
    try {
      return this.toString() === text;
    } catch {
      return false;
    }
  }

  toString(): string {
    return this.codec.encode('attribute', this.value);
  }
}
