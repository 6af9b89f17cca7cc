import type { Awaitable } from 'haricot';

/** An entry of the audit trail. */
export interface AuditEvent {
  readonly timestamp: Date;
  /** A user's name; for a failed login, the name that was tried. */
  readonly principal: string;
  /** `AUTHENTICATION_SUCCESS`, `AUTHENTICATION_FAILURE`, `AUTHENTICATION_SWITCH`, `LOGOUT_SUCCESS`, `AUTHORIZATION_FAILURE`, or your own. */
  readonly type: string;
  readonly data: Readonly<Record<string, unknown>>;
}

/** Which events to find. What is left out matches all. */
export interface AuditEventQuery {
  principal?: string;
  after?: Date;
  type?: string;
}

/** Keeps the audit trail. Declaring a bean of this type switches auditing on. */
export abstract class AuditEventRepository {
  /** The request waits for it, and fails if it throws. */
  abstract add(event: AuditEvent): Awaitable<void>;

  /** The oldest comes first. */
  abstract find(query?: AuditEventQuery): Awaitable<AuditEvent[]>;
}
