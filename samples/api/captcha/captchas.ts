import { randomInt, randomUUID } from 'node:crypto';
import { Service } from 'haricot';

const LIFETIME_MILLIS = 2 * 60_000;
const MAX_OPEN = 10_000;

/** The captchas that have not been solved yet. An app with several processes would keep them in a shared store. */
@Service()
export class Captchas {
  private readonly open = new Map<string, { answer: string; expiresAt: number }>();

  issue(now = Date.now()): { id: string; answer: string } {
    // A Map iterates in insertion order, so the oldest come first.
    for (const [id, { expiresAt }] of this.open) {
      if (expiresAt > now && this.open.size < MAX_OPEN) break;
      this.open.delete(id);
    }
    const id = randomUUID();
    const answer = String(randomInt(100_000)).padStart(5, '0');
    this.open.set(id, { answer, expiresAt: now + LIFETIME_MILLIS });
    return { id, answer };
  }

  /** Each captcha allows one attempt, right or wrong. */
  redeem(id: string, answer: string): boolean {
    const captcha = this.open.get(id);
    this.open.delete(id);
    return captcha?.answer === answer && captcha.expiresAt > Date.now();
  }
}
