import { randomBytes } from 'node:crypto';
import type { Request } from 'express';
import { httpSessionOf, type HttpSession } from 'haricot/session';
import { exchangeOf } from '../chain/exchange.js';
import { hasSessionFromAfter, peekNote, putNote, spendToken } from '../csrf/spent-tokens.js';
import { SessionAuthenticationException } from '../session/session-limit.js';
import { SAVED_REQUEST } from './session-handover.js';

/** What the first submission leaves for the second. */
interface LoginNote {
  readonly nonce: string;
  readonly savedRequest: string | undefined;
}

/**
 * Leads both submissions of a double click to one session with one cookie, so that either response will do.
 *
 * The new cookie is derived from a secret of the browser and a nonce in the store. Neither gives it alone, and the nonce
 * is looked up only for a user whose credentials have been accepted. Call `begin` and `note` under that user's lock.
 */
export class RepeatableLogin {
  /** Whether the first submission has already passed the session limit. */
  isAdmitted = false;
  /** Whether the request has the session that the first submission completed, which must keep its id and content. */
  hasJoined = false;
  readonly #session: HttpSession;
  /** The session cookie or, for a visitor without a session, the CSRF cookie. */
  readonly #browserSecret: string | undefined;
  #newNonce: string | undefined;
  #savedRequest: string | undefined;

  /** @param stage `pending` for a login that goes on to a further factor, and must not join a complete one */
  constructor(
    private readonly req: Request,
    private readonly name: string,
    private readonly stage: 'complete' | 'pending',
  ) {
    this.#session = httpSessionOf(req);
    this.#browserSecret = this.#session.cookieKey ?? exchangeOf(req).csrfToken?.verified;
  }

  /** Whether a second submission could be recognised, so that the two need the lock. */
  get isRecognisable(): boolean {
    return this.#browserSecret !== undefined;
  }

  /** Joins the session of an earlier submission, or else chooses the id that a later one will look for. */
  async begin(): Promise<void> {
    const session = this.#session;
    const principalName = this.stage === 'complete' ? this.name : undefined;
    const spent = exchangeOf(this.req).csrfToken?.spent;
    if (spent && hasSessionFromAfter(this.req, spent) && session.principalName === principalName && !session.expired) {
      this.isAdmitted = this.hasJoined = true;
      this.#savedRequest = spent.savedRequest;
      return;
    }
    // A pending login leaves the session's user logged in, and a copy would escape a revocation of that user.
    if (!this.isRecognisable || (this.stage === 'pending' && session.principalName !== undefined)) return;
    const first = await peekNote<LoginNote>(this.req, this.#key);
    this.#savedRequest = first?.savedRequest;
    const progress = first && (await session.resumeRenewal?.(this.#seed(first.nonce), principalName));
    this.isAdmitted = progress !== undefined;
    this.hasJoined = progress === 'joined';
    if (this.isAdmitted) return;
    // Always a new nonce, so that an id that has been logged out never returns.
    this.#newNonce = randomBytes(24).toString('base64url');
    session.beginRenewal?.(this.#seed(this.#newNonce));
  }

  /** Passes on the page to return to, which the first response uses up. Call it once the session has its new id. */
  async note(): Promise<void> {
    const session = this.#session;
    const savedRequest = (session.get(SAVED_REQUEST) as string | undefined) ?? this.#savedRequest;
    if (savedRequest !== undefined) session.set(SAVED_REQUEST, savedRequest);
    if (this.isAdmitted) return;
    const nonce = this.#newNonce;
    if (nonce !== undefined) await putNote(this.req, this.#key, { nonce, savedRequest } satisfies LoginNote);
    await spendToken(this.req, { name: this.name, savedRequest });
  }

  get #key(): string {
    return JSON.stringify([this.stage, this.name, this.#browserSecret]);
  }

  #seed(nonce: string): string {
    return `${nonce}:${this.#browserSecret}`;
  }
}

/** A spent CSRF token is good only for the user who spent it. */
export function refuseOtherUsersToken(req: Request, name: string): void {
  const spent = exchangeOf(req).csrfToken?.spent;
  if (spent && spent.name !== name) throw new SessionAuthenticationException('This login form has already been used');
}
