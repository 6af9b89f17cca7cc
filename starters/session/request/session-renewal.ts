import { setTimeout as sleep } from 'node:timers/promises';
import { digest } from '../store/digest.js';
import type { SessionServices } from './session-services.js';

const RETRY_DELAYS_MILLIS = [1000, 5000, 30_000];

/**
 * A login's move to a new id. The session is copied, and the old one is deleted only when the response is about to
 * carry the new cookie. Until then a failure costs the client nothing.
 */
export class SessionRenewal {
  /** The value of the new cookie. */
  readonly secret: string;
  /** Whether an earlier submission of the same login has already created the copy. */
  copyExists = false;
  /** The ids of the old session and its copy, while both exist. */
  move: { readonly from: string; readonly to: string } | undefined;

  constructor(
    private readonly services: SessionServices,
    seed: string,
  ) {
    this.secret = Buffer.from(digest(`renewal:${seed}`), 'hex').toString('base64url', 0, 24);
  }

  /** Deletes the old session. Never fails: a delete that timed out may yet land, so the client needs its new cookie. */
  async finish(): Promise<void> {
    const from = this.#takeMove()?.from;
    if (from === undefined || (await this.#tryTo(() => this.services.store.delete(from)))) return;
    void this.#retry(() => this.services.store.delete(from));
  }

  /** Deletes the copy, which would count towards a session limit. The response does not wait for that. */
  abandon(): void {
    const move = this.#takeMove();
    if (!move) return;
    const { store } = this.services;
    // If the old session is gone, another submission has finished the move, and the client has the copy.
    void this.#tryTo(async () => (await store.load(move.from)) && store.delete(move.to));
  }

  #takeMove(): SessionRenewal['move'] {
    const { move } = this;
    this.move = undefined;
    return move;
  }

  async #retry(action: () => unknown): Promise<void> {
    for (const delay of RETRY_DELAYS_MILLIS) {
      await sleep(delay, undefined, { ref: false });
      if (await this.#tryTo(action)) return;
    }
  }

  async #tryTo(action: () => unknown): Promise<boolean> {
    try {
      await action();
      return true;
    } catch (error) {
      this.services.logger.error('Could not delete a session that a login has left behind', error);
      return false;
    }
  }
}
