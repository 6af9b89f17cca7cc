import { token, type Token } from 'haricot';

// The directive is in a doc comment so that it reaches the declarations, which apps without knex compile against too.
// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/** @ts-ignore */
import type { Knex } from 'knex';

export type { Knex };

/** A pool of connections to an SQL database: a knex instance. */
export type DataSource = Knex;

/** The bean type of the app's knex instance. */
export const DataSource: Token<DataSource> = token('DataSource');
