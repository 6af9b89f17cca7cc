import { HaricotError } from 'haricot';

interface DriverError extends NodeJS.ErrnoException {
  readonly fatal?: boolean;
}

const UNAVAILABLE =
  /^(E[A-Z]+$|EAI_|ABORT_ERR|08|25006|53|57P|SQLITE_BUSY|ER_(CON_COUNT|SERVER_SHUTDOWN|LOCK_|OPTION_PREVENTS|READ_ONLY))/;
const NO_TABLE = /^(42P01|ER_NO_SUCH_TABLE)$/;
/** The messages for these codes name only tables and columns, never a value. */
const ABOUT_NAMES = /^(42...|SQLITE_ERROR|ER_NO_SUCH_TABLE|ER_BAD_FIELD_ERROR)$/;
const DUPLICATE = /^(23505|ER_DUP_ENTRY)$/;
const DOES_NOT_FIT = /^(22001|22P05|ER_DATA_TOO_LONG|ER_TRUNCATED_WRONG_VALUE_FOR_FIELD|ER_CANT_AGGREGATE_\w+)$/;

/**
 * Says why a statement failed. The driver's error is not kept as the cause: on a `DataSource` of the app's own, it
 * repeats the statement's values.
 */
export function databaseFailure(error: unknown, statement?: string): HaricotError {
  if (error instanceof HaricotError) return error;
  const { name, message = '', code = '', fatal } = error as DriverError;
  const tail = message.split(' - ').at(-1)!;
  const reason = ABOUT_NAMES.test(code) ? tail : code || name;
  const failure = (ownCode: string, description: string, action: string): HaricotError =>
    new HaricotError(ownCode, `${description} (${reason})`, {
      details: statement ? [['Statement', statement]] : [],
      action,
    });

  if (fatal || UNAVAILABLE.test(code) || (!code && /connection|time(d )?out|did not respond/i.test(tail))) {
    return unavailable(reason);
  }
  if (NO_TABLE.test(code) || (code === 'SQLITE_ERROR' && tail.includes('no such table'))) {
    return failure(
      'MISSING_TABLE',
      'the database lacks a table',
      'Set datasource.url to the database that has your users, or create the tables with `await users.createSchema()` ' +
        'or jdbcAuthentication().withDefaultSchema(), and then add a user.',
    );
  }
  if (DUPLICATE.test(code) || tail.includes('UNIQUE constraint failed')) {
    return failure('DUPLICATE_ROW', 'the database has such a row already', 'Choose another name.');
  }
  if (DOES_NOT_FIT.test(code)) {
    return failure('VALUE_DOES_NOT_FIT', 'a value does not fit its column', 'Shorten the value, or widen the column.');
  }
  return failure('QUERY_FAILED', 'the database rejected a statement', 'Check that the statement fits your tables.');
}

/** An outage is not a failed login: the client gets 503, and may retry. */
export function unavailable(reason: string): HaricotError {
  const error = new HaricotError('DATABASE_UNAVAILABLE', `the database is not available (${reason})`, {
    action: 'Check the database server. Haricot connects again by itself.',
  });
  return Object.assign(error, { status: 503, headers: { 'Retry-After': '5' } });
}

export function hasCode(error: unknown, ...codes: string[]): error is HaricotError {
  return error instanceof HaricotError && codes.includes(error.code);
}
