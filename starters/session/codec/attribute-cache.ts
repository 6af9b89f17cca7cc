import type { SessionCodec } from './session-codec.js';

const CAPACITY = 4096;
/** A busy session soon has its turn, and a crowd of quiet ones leaves the collector little to do. */
const KEEP_ONE_IN = 32;

/**
 * Spares a busy session the decoding of the same attribute on every request. An entry serves one session only, and
 * only while the stored text is the same, so it is never stale.
 */
export class AttributeCache {
  private readonly byName = new Map<string, Map<string, { text: string; value: unknown }>>();
  private size = 0;
  private misses = 0;

  constructor(private readonly codec: SessionCodec) {}

  decode(sessionId: string, name: string, text: string): unknown {
    const cached = this.byName.get(name)?.get(sessionId);
    if (cached?.text === text) return cached.value;
    const value = this.codec.decode(text);
    if (this.misses++ % KEEP_ONE_IN === 0) this.remember(sessionId, name, text, value);
    return value;
  }

  private remember(sessionId: string, name: string, text: string, value: unknown): void {
    // Starting afresh costs each busy session one decoding, which is less than keeping an order of use would.
    this.size += Math.ceil(text.length / 1024);
    if (this.size > CAPACITY) {
      this.byName.clear();
      this.size = 0;
    }
    let bySession = this.byName.get(name);
    if (!bySession) this.byName.set(name, (bySession = new Map<string, { text: string; value: unknown }>()));
    bySession.set(sessionId, { text, value });
  }
}
