import type { SessionChanges } from './session-store.js';

/** A store that has not responded by then is taken to have dropped the write. */
const FORGET_MILLIS = 10 * 60_000;

interface LateWrite {
  /** What this process has written to the session since. */
  newer: SessionChanges | undefined;
}

/**
 * Repairs what a store that ignores deadlines does to a session. Its timed-out update cannot be stopped, so when that
 * ends, the changes that it may have overwritten are written again. Only the changes of this process are known.
 */
export class LateWrites {
  private readonly bySession = new Map<string, Set<LateWrite>>();

  constructor(private readonly rewrite: (id: string, changes: SessionChanges) => unknown) {}

  /** Follows an update that no caller waits for. */
  watch(id: string, changes: SessionChanges, pending: Promise<unknown>): void {
    const write: LateWrite = { newer: undefined };
    const writes = this.bySession.get(id) ?? new Set();
    this.bySession.set(id, writes.add(write));
    const forget = (): void => {
      if (writes.delete(write) && writes.size === 0) this.bySession.delete(id);
    };
    const timer = setTimeout(forget, FORGET_MILLIS).unref();
    const repair = (): void => {
      clearTimeout(timer);
      forget();
      const lost = write.newer && overlap(write.newer, changes);
      if (!lost || (lost.values.size === 0 && lost.principalName === undefined)) return;
      // A newer write can overtake the repair too.
      this.watch(id, lost, Promise.resolve(this.rewrite(id, lost)));
    };
    // A repair that fails has no request to report to.
    pending.then(repair, repair).catch(() => {});
  }

  /** Takes note of an update that is being sent. */
  record(id: string, changes: SessionChanges): void {
    const writes = this.bySession.get(id);
    if (writes) for (const write of writes) write.newer = write.newer ? merge(write.newer, changes) : changes;
  }
}

function merge(first: SessionChanges, second: SessionChanges): SessionChanges {
  return {
    clear: first.clear || second.clear,
    values: second.clear ? second.values : new Map([...first.values, ...second.values]),
    principalName: second.principalName === undefined ? first.principalName : second.principalName,
  };
}

/** The part of `newer` that `late` could undo. To write more could undo the work of another process. */
function overlap(newer: SessionChanges, late: SessionChanges): SessionChanges {
  const values = new Map(late.clear ? newer.values : []);
  for (const key of late.values.keys()) {
    if (newer.clear || newer.values.has(key)) values.set(key, newer.values.get(key));
  }
  return { values, principalName: late.principalName === undefined ? undefined : newer.principalName };
}
