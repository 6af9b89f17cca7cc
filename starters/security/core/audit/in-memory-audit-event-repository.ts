import { HaricotError } from 'haricot';
import { AuditEventRepository, type AuditEvent, type AuditEventQuery } from './audit-event-repository.js';

/** Keeps the latest events, until the process ends. */
export class InMemoryAuditEventRepository extends AuditEventRepository {
  readonly #capacity: number;
  readonly #ring: AuditEvent[] = [];
  #next = 0;

  constructor(capacity = 1000) {
    super();
    if (!Number.isInteger(capacity) || capacity < 1) {
      throw new HaricotError('INVALID_AUDIT_CAPACITY', `${String(capacity)} is not a number of audit events to keep`, {
        action: 'Give a whole number from 1 up.',
      });
    }
    this.#capacity = capacity;
  }

  add(event: AuditEvent): void {
    // A copy, so that neither the caller's later changes nor the request that its text was cut from are kept.
    this.#ring[this.#next] = structuredClone(event);
    this.#next = (this.#next + 1) % this.#capacity;
  }

  find({ principal, after, type }: AuditEventQuery = {}): AuditEvent[] {
    return [...this.#ring.slice(this.#next), ...this.#ring.slice(0, this.#next)].filter(
      (event) =>
        (principal === undefined || event.principal === principal) &&
        (after === undefined || event.timestamp > after) &&
        (type === undefined || event.type === type),
    );
  }
}
