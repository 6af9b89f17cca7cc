import { randomBytes } from 'node:crypto';
import type { Request } from 'express';
import { httpSessionOf } from 'haricot/session';
import { exchangeOf } from '../chain/exchange.js';
import { hasSessionFromAfter, peekNote, putNote, spendToken } from '../csrf/spent-tokens.js';

/** What the first submission of a switch of user leaves for the second. */
interface SwitchNote {
  /** With the old cookie, it gives the new one. */
  readonly nonce: string;
  /** The administrator, whose session it is on both sides of a switch. */
  readonly name: string;
  readonly supervisor: string;
}

/**
 * Leads both submissions of a double click to one session, as `RepeatableLogin` does. The old cookie is proof enough, as
 * its holder could make this very switch a moment ago. Call it under the administrator's lock.
 *
 * @param replace gives the session its new id and content
 */
export async function switchRepeatably(
  req: Request,
  { name, supervisor }: Omit<SwitchNote, 'nonce'>,
  replace: () => Promise<void>,
): Promise<void> {
  const session = httpSessionOf(req);
  if (session.cookieKey === undefined) return replace();
  const first = await peekNote<SwitchNote>(req, keyOf(req));
  const progress = first && (await resume(req, first));
  if (progress === 'joined') return;
  if (progress === 'copied') return replace();
  const nonce = randomBytes(24).toString('base64url');
  session.beginRenewal?.(seedOf(req, nonce));
  await replace();
  await putNote(req, keyOf(req), { nonce, name, supervisor } satisfies SwitchNote);
  await spendToken(req, { name, supervisor });
}

/** If the request repeats a switch that is complete, gives it that session, and resolves to the supervisor's name. */
export async function joinEarlierSwitch(req: Request): Promise<string | undefined> {
  const spent = exchangeOf(req).csrfToken?.spent;
  if (spent && hasSessionFromAfter(req, spent)) return spent.supervisor;
  if (httpSessionOf(req).cookieKey === undefined) return undefined;
  const first = await peekNote<SwitchNote>(req, keyOf(req));
  return first && (await resume(req, first)) === 'joined' ? first.supervisor : undefined;
}

async function resume(req: Request, { nonce, name }: SwitchNote): Promise<'joined' | 'copied' | undefined> {
  const { csrfToken } = exchangeOf(req);
  const progress = await httpSessionOf(req).resumeRenewal?.(seedOf(req, nonce), name);
  if (progress !== 'joined') return progress;
  // A token in a cookie is still the old one. One in the session may be on a page already.
  if (csrfToken?.verified !== undefined && csrfToken.loadStored() === csrfToken.verified) csrfToken.discard();
  else csrfToken?.reload();
  return progress;
}

function keyOf(req: Request): string {
  return JSON.stringify(['switch', req.method, exchangeOf(req).path, httpSessionOf(req).cookieKey]);
}

function seedOf(req: Request, nonce: string): string {
  return `${nonce}:${httpSessionOf(req).cookieKey}`;
}
