import { HaricotError } from 'haricot';

const ISOLATION_LEVELS = ['read uncommitted', 'read committed', 'repeatable read', 'serializable'] as const;

/** How a transaction begins. A call that joins an open transaction takes that one as it is. */
export interface TransactionOptions {
  /** By default, the server's. SQLite is always serializable. */
  readonly isolationLevel?: (typeof ISOLATION_LEVELS)[number];
  /** A server rejects writes. SQLite only leaves out the write lock. */
  readonly readOnly?: boolean;
}

export function checkTransactionOptions(options: TransactionOptions): void {
  const problem = problemWith(options);
  if (!problem) return;
  throw new HaricotError('INVALID_TRANSACTION', problem, {
    action: `The options are readOnly (true or false) and isolationLevel (${ISOLATION_LEVELS.join(', ')}).`,
  });
}

function problemWith(options: TransactionOptions): string | undefined {
  if (typeof options !== 'object' || options === null) return "a transaction's options are not an object";
  const { isolationLevel, readOnly = false, ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown) return `a transaction has no option "${unknown}"`;
  if (typeof readOnly !== 'boolean') return 'readOnly is not a boolean';
  if (isolationLevel === undefined || ISOLATION_LEVELS.includes(isolationLevel)) return undefined;
  return `"${isolationLevel}" is not an isolation level`;
}
