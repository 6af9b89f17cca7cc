import type { Awaitable } from '../awaitable.js';

/** The result of one check. Visitors see `details` only where `show-details` is `always`. */
export interface Health {
  readonly status: 'UP' | 'DOWN' | 'OUT_OF_SERVICE';
  readonly details?: Readonly<Record<string, unknown>>;
}

/**
 * A check of something that the app needs. `haricot/health` asks every bean of this type.
 *
 * @example
 * ```ts
 * \@Bean(HealthIndicator, { inject: [Mailer] })
 * mailHealth(mailer: Mailer): HealthIndicator {
 *   return { name: 'mail', health: async () => ({ status: (await mailer.isConnected()) ? 'UP' : 'DOWN' }) };
 * }
 * ```
 */
export abstract class HealthIndicator {
  /** Its name in the log and in the properties, such as `db`. */
  abstract readonly name: string;

  /** An error, or no result in time, counts as `DOWN`. */
  abstract health(): Awaitable<Health>;
}
