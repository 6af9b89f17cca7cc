import { ConfigurationProperties, Duration, Property } from 'haricot';

/** The `datasource.*` properties. Spring's `spring.datasource.*` are read too. */
@ConfigurationProperties('datasource')
export class DataSourceProperties {
  /** `sqlite:<file>`, `postgres://...` or `mysql://...`, with or without `jdbc:`. By default, SQLite in memory. */
  @Property({ alias: 'spring.datasource.url' })
  url?: string = undefined;

  /** Overrides the user in the URL. */
  @Property({ alias: 'spring.datasource.username' })
  username?: string = undefined;

  /** Overrides the password in the URL. */
  @Property({ alias: 'spring.datasource.password' })
  password?: string = undefined;

  /** The maximum number of open connections. SQLite always has one. */
  @Property({ min: 1, alias: 'spring.datasource.hikari.maximum-pool-size' })
  maximumPoolSize = 10;

  /** How long a query waits for a connection, or for another process to unlock an SQLite file. */
  @Property({ unit: 'ms', alias: 'spring.datasource.hikari.connection-timeout' })
  connectionTimeout = Duration.parse('5s');

  /** How long a query may run before it is cancelled. 0 means no limit. */
  @Property({ unit: 's', min: 0, alias: 'spring.jdbc.template.query-timeout' })
  queryTimeout = Duration.parse('30s');

  /** How long a connection to a server is used before it is replaced. 0 means no limit. */
  @Property({ unit: 'ms', min: 0, alias: 'spring.datasource.hikari.max-lifetime' })
  maxLifetime = Duration.parse('30m');

  /** A folder of knex migrations, which are applied before any bean gets the DataSource. */
  migrations?: string = undefined;
}
