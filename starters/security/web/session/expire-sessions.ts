import type { SessionStore, SessionSummary } from 'haricot/session';

/** An expired session is kept only to tell its browser why it ended, and each login under a limit lists them all. */
const EXPIRED_PER_USER = 100;
/** A large backlog is worked off over several calls, so that no login waits long for it. */
const BACKLOG_PER_CALL = 100;

/**
 * Expires some of a user's sessions, and forgets the least recently used of the expired ones beyond the limit.
 *
 * @param all the user's sessions, as `findByPrincipal` lists them
 */
export async function expireSessions(
  store: SessionStore,
  all: readonly SessionSummary[],
  ids: readonly string[],
): Promise<void> {
  for (const id of ids) await store.expire(id);
  const ended = new Set(ids);
  const expired = all.filter(({ id, expired }) => expired || ended.has(id));
  const excess = Math.min(expired.length - EXPIRED_PER_USER, ids.length + BACKLOG_PER_CALL);
  if (excess <= 0) return;
  expired.sort((a, b) => Number(b.expired) - Number(a.expired) || a.lastAccessedTime - b.lastAccessedTime);
  for (const { id } of expired.slice(0, excess)) await forget(store, id);
}

/**
 * An empty session may be the index entry of one that express-session holds, which would work again without its mark.
 * So it only leaves the user's list, and times out.
 */
async function forget(store: SessionStore, id: string): Promise<void> {
  const isIndexEntry = (await store.load(id))?.values.size === 0;
  await (isIndexEntry ? store.update(id, { values: new Map(), principalName: null }) : store.delete(id));
}
