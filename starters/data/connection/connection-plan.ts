import type { Knex } from 'knex';

/** How to reach one database. */
export interface ConnectionPlan {
  /** Names the database in messages, without credentials. */
  readonly label: string;
  readonly config: Knex.Config;
  /** What to check when it cannot be reached. */
  readonly advice: string;
  readonly warnings: readonly string[];
  /** Masked in the driver's message if the connection fails. */
  readonly password?: string;
}
