import { createHash } from 'node:crypto';
import { HaricotError } from 'haricot';
import { createTableIfAbsent, type DataSource } from 'haricot/data';
import { type TotpEnrolment, TotpRepository } from './totp-repository.js';

const TABLE = 'totp_enrolments';

interface Row {
  secret: string;
  last_step: number | string;
  recovery_codes: string;
  revision: string;
}

/** Keeps enrolments in the table `totp_enrolments`, on SQLite, PostgreSQL or MariaDB. */
export class JdbcTotpRepository extends TotpRepository {
  readonly #dataSource: DataSource;

  constructor(dataSource: DataSource) {
    super();
    this.#dataSource = dataSource;
  }

  /** Creates the table, unless it exists. */
  createSchema(): Promise<void> {
    return createTableIfAbsent(this.#dataSource, TABLE, (table) => {
      table.string('account_hash', 64).notNullable().primary();
      table.text('secret').notNullable();
      table.bigInteger('last_step').notNullable();
      table.text('recovery_codes').notNullable();
      table.string('revision', 36).notNullable();
    });
  }

  async find(account: string): Promise<TotpEnrolment | undefined> {
    const row = await this.#dataSource(TABLE).where(keyOf(account)).first<Row | undefined>().catch(fail);
    if (!row) return undefined;
    return {
      secret: row.secret,
      lastStep: Number(row.last_step),
      recoveryCodes: row.recovery_codes.split(' ').filter(Boolean),
      revision: row.revision,
    };
  }

  async create(account: string, enrolment: TotpEnrolment): Promise<boolean> {
    try {
      await this.#dataSource(TABLE).insert({ ...keyOf(account), ...rowOf(enrolment) });
      return true;
    } catch (error) {
      return (await this.find(account)) ? false : fail(error);
    }
  }

  async replace(account: string, revision: string, enrolment: TotpEnrolment): Promise<boolean> {
    const current = this.#dataSource(TABLE).where({ ...keyOf(account), revision });
    return (await current.update(rowOf(enrolment)).catch(fail)) === 1;
  }

  async delete(account: string): Promise<void> {
    await this.#dataSource(TABLE).where(keyOf(account)).delete().catch(fail);
  }
}

/** A hash fits any name, and no collation takes "ada" for "ADA" or "ada ". */
function keyOf(account: string): { account_hash: string } {
  return { account_hash: createHash('sha256').update(account).digest('hex') };
}

function rowOf({ secret, lastStep, recoveryCodes, revision }: TotpEnrolment): Row {
  return { secret, last_step: lastStep, recovery_codes: recoveryCodes.join(' '), revision };
}

/** The driver's error is not kept as the cause, because it may repeat the statement's values. */
function fail(cause: unknown): never {
  const { code, name } = cause as NodeJS.ErrnoException;
  const error = new HaricotError('TOTP_STORE_FAILED', `the table ${TABLE} could not be used (${code ?? name})`, {
    action: 'Check the database server, and that the table exists: createSchema() creates it.',
  });
  throw Object.assign(error, { status: 503, headers: { 'Retry-After': '5' } });
}
