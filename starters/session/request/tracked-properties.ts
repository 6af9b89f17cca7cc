import { defineField } from '../codec/from-json.js';
import type { SessionCodec } from '../codec/session-codec.js';
import type { SessionValue } from '../store/session-values.js';
import { propertyKey, propertyNameOf } from './session-id.js';

/** The plain object behind `req.session`. Changes, however deep, are found by encoding it again. */
export class TrackedProperties {
  /** The last known text of each property. One that could not be read is not here, and so stays in the store. */
  private readonly texts = new Map<string, string>();

  constructor(
    private readonly codec: SessionCodec,
    readonly object: Record<string, unknown>,
  ) {}

  /** Fills the object, which must be empty. */
  load(stored: ReadonlyMap<string, SessionValue>): void {
    for (const [key, text] of stored) {
      const name = propertyNameOf(key);
      if (name === undefined || typeof text !== 'string') continue;
      const value = this.codec.decode(text);
      if (value === undefined) continue;
      defineField(this.object, name, value);
      this.texts.set(name, text);
    }
  }

  /** Reports each key that has changed since the last call, with its text, or `undefined` if it is gone. */
  collectChanges(write: (key: string, text: string | undefined) => void): void {
    for (const name of this.texts.keys()) {
      if (Object.prototype.propertyIsEnumerable.call(this.object, name) && this.object[name] !== undefined) continue;
      this.texts.delete(name);
      write(propertyKey(name), undefined);
    }
    for (const [name, value] of Object.entries(this.object)) {
      if (value === undefined) continue;
      const text = this.codec.encode(name, value);
      if (text === this.texts.get(name)) continue;
      this.texts.set(name, text);
      write(propertyKey(name), text);
    }
  }

  /** Keeps the object itself, which a route may be holding. */
  replace(replacement: unknown): void {
    const entries = Object.entries(replacement ?? {});
    for (const name of Object.keys(this.object)) delete this.object[name];
    for (const [name, value] of entries) defineField(this.object, name, value);
  }

  /** Empties the object, for a session whose values are gone already. */
  reset(): void {
    this.replace(undefined);
    this.texts.clear();
  }
}
