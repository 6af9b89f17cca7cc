import { createTableIfAbsent, type DataSource } from 'haricot/data';
import {
  type CredentialRecord,
  type CredentialUse,
  type PublicKeyCredentialUserEntity,
  PublicKeyCredentialUserEntityRepository,
  UserCredentialRepository,
} from './repositories.js';

const ENTITIES = 'user_entities';
const CREDENTIALS = 'user_credentials';

type Row = Record<string, unknown>;

/** Keeps the owners of passkeys in Spring's table `user_entities`. */
export class JdbcPublicKeyCredentialUserEntityRepository extends PublicKeyCredentialUserEntityRepository {
  constructor(private readonly dataSource: DataSource) {
    super();
  }

  /** Creates the table, unless it exists. */
  createSchema(): Promise<void> {
    return createTableIfAbsent(this.dataSource, ENTITIES, (table) => {
      table
        .specificType('id', exactText(this.dataSource, 1000, 'ascii'))
        .notNullable()
        .primary();
      table
        .specificType('name', exactText(this.dataSource, 255, 'utf8mb4'))
        .notNullable()
        .unique();
      table.string('display_name', 255);
    });
  }

  async findById(id: string): Promise<PublicKeyCredentialUserEntity | undefined> {
    return (await rowsWith(this.dataSource, ENTITIES, 'id', id)).map(toEntity)[0];
  }

  async findByUsername(username: string): Promise<PublicKeyCredentialUserEntity | undefined> {
    return (await rowsWith(this.dataSource, ENTITIES, 'name', username)).map(toEntity)[0];
  }

  async save({ id, name, displayName }: PublicKeyCredentialUserEntity): Promise<void> {
    const columns = { name, display_name: displayName };
    if (await this.findById(id)) await this.dataSource(ENTITIES).where({ id }).update(columns);
    else await this.dataSource(ENTITIES).insert({ id, ...columns });
  }

  async delete(id: string): Promise<void> {
    await this.dataSource(ENTITIES).where({ id }).delete();
  }
}

/** Keeps passkeys in Spring's table `user_credentials`. */
export class JdbcUserCredentialRepository extends UserCredentialRepository {
  constructor(private readonly dataSource: DataSource) {
    super();
  }

  /** Creates the table, unless it exists. */
  createSchema(): Promise<void> {
    const id = exactText(this.dataSource, 1000, 'ascii');
    return createTableIfAbsent(this.dataSource, CREDENTIALS, (table) => {
      table.specificType('credential_id', id).notNullable().primary();
      table.specificType('user_entity_user_id', id).notNullable().index();
      table.binary('public_key').notNullable();
      table.bigInteger('signature_count');
      table.boolean('uv_initialized');
      table.boolean('backup_eligible').notNullable();
      table.string('authenticator_transports', 1000);
      table.string('public_key_credential_type', 100);
      table.boolean('backup_state').notNullable();
      table.binary('attestation_object');
      table.binary('attestation_client_data_json');
      table.datetime('created', { precision: 3 });
      table.datetime('last_used', { precision: 3 });
      table.specificType('label', exactText(this.dataSource, 1000, 'utf8mb4')).notNullable();
    });
  }

  async findByCredentialId(credentialId: string): Promise<CredentialRecord | undefined> {
    return (await rowsWith(this.dataSource, CREDENTIALS, 'credential_id', credentialId)).map(toRecord)[0];
  }

  async findByUserId(userId: string): Promise<CredentialRecord[]> {
    return (await rowsWith(this.dataSource, CREDENTIALS, 'user_entity_user_id', userId)).map(toRecord);
  }

  async add(record: CredentialRecord): Promise<boolean> {
    try {
      await this.dataSource(CREDENTIALS).insert(toRow(record));
      return true;
    } catch (error) {
      // Each driver reports a duplicate key in its own way.
      if (await this.dataSource(CREDENTIALS).where({ credential_id: record.credentialId }).first('label')) return false;
      throw error;
    }
  }

  async recordUse(credentialId: string, { signatureCount, backupState, lastUsed }: CredentialUse): Promise<boolean> {
    const updated = await this.dataSource(CREDENTIALS)
      .where({ credential_id: credentialId })
      .whereRaw('coalesce(signature_count, 0) < ?', [Math.max(signatureCount, 1)])
      .update({ signature_count: signatureCount, backup_state: backupState, last_used: lastUsed });
    return updated > 0;
  }

  async delete(credentialId: string): Promise<void> {
    await this.dataSource(CREDENTIALS).where({ credential_id: credentialId }).delete();
  }
}

/** MySQL ignores letter case by default, and cannot index 1,000 characters of four bytes. */
function exactText(dataSource: DataSource, length: number, charset: string): string {
  const isMySql = (dataSource.client as { dialect?: string }).dialect === 'mysql';
  return `varchar(${length})${isMySql ? ` character set ${charset} collate ${charset}_bin` : ''}`;
}

/** Compares again, as the collation of an existing table may ignore case, accents or final spaces. */
async function rowsWith(dataSource: DataSource, table: string, column: string, value: string): Promise<Row[]> {
  const rows = await dataSource<Row>(table).where(column, value);
  return rows.filter((row) => row[column] === value);
}

function toEntity(row: Row): PublicKeyCredentialUserEntity {
  return { id: row.id as string, name: row.name as string, displayName: (row.display_name ?? row.name) as string };
}

function toRow(record: CredentialRecord): Row {
  const blob = (bytes: Uint8Array | undefined): Buffer | null => (bytes ? Buffer.from(bytes) : null);
  return {
    credential_id: record.credentialId,
    user_entity_user_id: record.userEntityUserId,
    public_key: blob(record.publicKey),
    signature_count: record.signatureCount,
    uv_initialized: record.uvInitialized,
    backup_eligible: record.backupEligible,
    authenticator_transports: record.transports.join(','),
    public_key_credential_type: 'public-key',
    backup_state: record.backupState,
    attestation_object: blob(record.attestationObject),
    attestation_client_data_json: blob(record.attestationClientDataJSON),
    created: record.created ?? null,
    last_used: record.lastUsed ?? null,
    label: record.label,
  };
}

function toRecord(row: Row): CredentialRecord {
  const date = (value: unknown): Date | undefined => (value ? new Date(value as Date | number | string) : undefined);
  return {
    credentialId: row.credential_id as string,
    userEntityUserId: row.user_entity_user_id as string,
    label: row.label as string,
    publicKey: row.public_key as Buffer,
    signatureCount: Number(row.signature_count),
    transports: ((row.authenticator_transports as string | null) ?? '').split(',').filter(Boolean),
    uvInitialized: Number(row.uv_initialized) === 1,
    backupEligible: Number(row.backup_eligible) === 1,
    backupState: Number(row.backup_state) === 1,
    attestationObject: (row.attestation_object as Buffer | null) ?? undefined,
    attestationClientDataJSON: (row.attestation_client_data_json as Buffer | null) ?? undefined,
    created: date(row.created),
    lastUsed: date(row.last_used),
  };
}
