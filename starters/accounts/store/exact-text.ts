import type { DataSource } from 'haricot/data';
import { MAX_ADDRESS_LENGTH } from '../address.js';

/** The type of a text column that equals only the same text. MySQL's default collations ignore case and accents. */
export function exactText(dataSource: DataSource, length = MAX_ADDRESS_LENGTH): string {
  const { dialect } = dataSource.client as { dialect: string };
  const type = `varchar(${length})`;
  return dialect === 'mysql' ? `${type} character set utf8mb4 collate utf8mb4_bin` : type;
}

/**
 * Whether every database stores this address as it is. PostgreSQL rejects NUL, MySQL ignores trailing spaces and may
 * truncate, and drivers replace lone surrogates.
 */
export function isStorable(email: unknown): email is string {
  return (
    typeof email === 'string' && email !== '' && email.length <= MAX_ADDRESS_LENGTH && !/[\0\p{Cs}]| $/u.test(email)
  );
}
