import { createHash } from 'node:crypto';
import type { Request } from 'express';
import { HaricotError } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import { exchangeOf } from '../chain/exchange.js';
import { SessionPolicy } from '../session/session-policy.js';

/** For how long a second submission counts as a repeat of the first. */
const REPEAT_MILLIS = 10_000;

/** What a login or a logout notes of the CSRF token that it invalidates, so that a double click is not refused. */
export interface SpentToken {
  /** Who logged in. A logout has no name. */
  readonly name?: string;
  /** Hashes of the session cookie that came with the token, and of the id that the login gave the session. */
  readonly before?: string | undefined;
  readonly after?: string | undefined;
  readonly savedRequest?: string | undefined;
  /** Set by a switch of user: the name of the supervisor that responds to the repeat. */
  readonly supervisor?: string;
}

/** Notes that the request's token is about to be invalidated. The note of the first submission stands. */
export async function spendToken(req: Request, login?: Omit<SpentToken, 'before' | 'after'>): Promise<void> {
  const { csrfToken } = exchangeOf(req);
  if (csrfToken?.submitted === undefined || csrfToken.spent) return;
  const { cookieKey, id } = httpSessionOf(req);
  const spent: SpentToken = { ...login, before: cookieKey && hash(cookieKey), after: login && id && hash(id) };
  await putNote(req, keyOf(req, csrfToken.submitted), spent);
}

/** The note on a token that was submitted to the same path just now. */
export function findSpentToken(req: Request, submitted: string): Promise<SpentToken | undefined> {
  return peekNote(req, keyOf(req, submitted));
}

/** Whether the request has the session cookie with which the token was first submitted. */
export function hasCookieFromBefore(req: Request, { before }: SpentToken): boolean {
  const { cookieKey } = httpSessionOf(req);
  return cookieKey !== undefined && hash(cookieKey) === before;
}

/** Whether the request has the session that the token's login led to. */
export function hasSessionFromAfter(req: Request, { after }: SpentToken): boolean {
  const { id } = httpSessionOf(req);
  return id !== undefined && hash(id) === after;
}

/** Keeps a value for a repeat of this request, in any process. The store sees only a hash of the key. */
export async function putNote(req: Request, key: string, note: object): Promise<void> {
  if (!keepsNotes(req)) return;
  try {
    await httpSessionOf(req).store.put?.(`repeat:${hash(key)}`, JSON.stringify(note), REPEAT_MILLIS);
  } catch (error) {
    // A store without one-time values of its own cannot keep one for longer than a very short session.timeout.
    if (!(error instanceof HaricotError && error.code === 'INVALID_ONE_TIME_VALUE')) throw error;
  }
}

export async function peekNote<T>(req: Request, key: string): Promise<T | undefined> {
  const text = keepsNotes(req) ? await httpSessionOf(req).store.peek?.(`repeat:${hash(key)}`) : undefined;
  return text === undefined ? undefined : (JSON.parse(text) as T);
}

function keepsNotes(req: Request): boolean {
  const { context, chain } = exchangeOf(req);
  return !context.dryRun && !chain?.getSharedObject(SessionPolicy)?.stateless;
}

function keyOf(req: Request, submitted: string): string {
  return JSON.stringify(['token', req.method, exchangeOf(req).path, submitted]);
}

function hash(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}
