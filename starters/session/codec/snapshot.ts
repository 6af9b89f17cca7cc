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

  toString(): string {
    return this.codec.encode('attribute', this.value);
  }
}
