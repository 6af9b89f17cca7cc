import type { Snapshot } from '../codec/snapshot.js';
import type { StoredSession } from './session-store.js';

/** Only the memory store is given snapshots, and it hands them back only to requests. */
export type SessionValue = string | Snapshot;

/** A session as a request gets it. */
export interface LoadedSession extends Omit<StoredSession, 'values'> {
  readonly values: ReadonlyMap<string, SessionValue>;
}

export const NO_VALUES: ReadonlyMap<string, string> = new Map();

/** Returns a new map, as requests in flight still read the old one. */
export function applyChanges<V>(
  values: ReadonlyMap<string, V>,
  changes: { clear?: boolean; values: ReadonlyMap<string, V | undefined> },
): Map<string, V> {
  const result = new Map(changes.clear ? [] : values);
  for (const [key, value] of changes.values) {
    if (value === undefined) result.delete(key);
    else result.set(key, value);
  }
  return result;
}

/** The size of a session, in characters. */
export function sizeOf(values: ReadonlyMap<string, SessionValue>): number {
  let size = 0;
  for (const [key, { length }] of values) size += key.length + length;
  return size;
}
