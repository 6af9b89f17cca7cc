import { randomBytes } from 'node:crypto';
import type { Request } from 'express';
import { SecurityContextHolder } from 'haricot/security';
import { httpSessionOf, type OneTimeValues } from 'haricot/session';

export const CHALLENGE_MILLIS = 5 * 60 * 1000;

/** How many challenges a session may have open, as in several tabs. The first byte of a challenge names its slot. */
const SLOTS = 8;
const NEXT_SLOT = 'webauthn.nextSlot';

/** Challenges that work once, for one purpose, in the session that asked for them. */
export class Challenges {
  constructor(private readonly values: OneTimeValues) {}

  async issue(req: Request, purpose: string): Promise<string> {
    const session = httpSessionOf(req);
    const slot = Number(session.get(NEXT_SLOT) ?? 0);
    const challenge = Buffer.concat([Buffer.of(slot), randomBytes(31)]).toString('base64url');
    if (SecurityContextHolder.context.dryRun) return challenge;
    session.set(NEXT_SLOT, (slot + 1) % SLOTS);
    await this.values.put(keyOf(req, challenge), `${challenge} ${purpose}`, CHALLENGE_MILLIS);
    return challenge;
  }

  /** Spends a challenge, and returns whether it was open. */
  async spend(req: Request, purpose: string, challenge: string): Promise<boolean> {
    if (!httpSessionOf(req).exists) return false;
    const key = keyOf(req, challenge);
    const stored = await (SecurityContextHolder.context.dryRun ? this.values.peek(key) : this.values.take(key));
    return stored === `${challenge} ${purpose}`;
  }
}

function keyOf(req: Request, challenge: string): string {
  return `webauthn:${httpSessionOf(req).id}:${Buffer.from(challenge, 'base64url')[0]}`;
}
