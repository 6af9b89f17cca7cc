import type { Environment } from './environment.js';

/** A Spring Boot property, or a group of them, that Haricot does not read. */
export interface BootProperty {
  readonly name: string;
  readonly advice: string;
  /** Matches the values that only state what Haricot does anyway. */
  readonly harmless?: RegExp | ((value: string, environment: Environment) => boolean);
}

const ON = /^(true|on|yes|1)$/i;
const OFF = /^(false|off|no|0)$/i;
const NEVER = /^(never|false)$/i;
const REMOVE = 'Remove it.';
const COMPRESSION = "Declare the compression package's middleware as a Middleware bean, or compress at a proxy.";
const ERRORS = 'Error responses show no details. For your own, add an Express error handler after your routes.';
const UTF_8 = 'Text is sent as UTF-8. Set another charset in the route.';
const PROXY = 'Write server.forward-headers-strategy=native, or list the proxies in server.trust-proxy.';
const HEADER_SIZE = 'Start Node with --max-http-header-size.';
const COOKIE = 'The session cookie is HttpOnly, and takes name, secure, same-site, path and domain.';
const DRIVER = 'datasource.url chooses the driver: PostgreSQL, MySQL, MariaDB or SQLite.';
const DRIVERS = /postgres|mysql|mariadb|sqlite/i;

/** Reads without marking the switch as used, so that it is reported itself if it is on. */
function isOff(name: string, environment: Environment): boolean {
  const property = environment.sources.map((source) => source.get(name)).find(Boolean);
  return property !== undefined && OFF.test(environment.expand(property).value.trim());
}

function storeOf(environment: Environment): string {
  return environment.getProperty('session.store')?.trim().toLowerCase() || 'memory';
}

function namesCurrentStore(type: string, environment: Environment): boolean {
  return type.toLowerCase().replace('jdbc', 'database').replace('none', 'memory') === storeOf(environment);
}

const ROWS: [name: string, advice: string, harmless?: BootProperty['harmless']][] = [
  ['server.compression', COMPRESSION, (_, environment) => isOff('server.compression.enabled', environment)],
  ['server.error.whitelabel.enabled', ERRORS, OFF],
  ['server.error', ERRORS, NEVER],
  ['server.http2', 'The server speaks HTTP/1.1. Offer HTTP/2 at a proxy.', OFF],
  ['server.max-http-request-header-size', HEADER_SIZE, /^16KB$/i],
  ['server.max-http-header-size', HEADER_SIZE, /^16KB$/i],
  ['server.server-header', 'Set the Server header in a Middleware bean.'],
  ['server.mime-mappings', 'Set the type in the route, with res.type().'],
  ['server.use-forward-headers', PROXY, OFF],
  ['server.context-path', 'Write server.servlet.context-path.', /^\/$/],
  ['server.connection-timeout', 'Limit slow clients at a proxy.'],
  [
    'server.ssl',
    'TLS takes PEM files: write server.ssl.certificate and server.ssl.certificate-private-key.',
    (_, environment) => isOff('server.ssl.enabled', environment),
  ],
  ['server.servlet.encoding', UTF_8, /^(utf-?8|true)$/i],
  ['server.servlet.session.cookie.http-only', COOKIE, ON],
  ['server.servlet.session.cookie.max-age', 'Set req.session.cookie.maxAge in a route.', /^-1s?$/],
  ['server.servlet.session.cookie.partitioned', COOKIE, OFF],
  ['server.servlet.session.tracking-modes', 'Session ids travel in a cookie only. Remove it.', /^cookie$/i],
  [
    'server.servlet.session.persistent',
    'To keep sessions over a restart, set session.store to database or redis.',
    OFF,
  ],
  ['server.servlet.session.store-dir', 'To keep sessions over a restart, set session.store to database or redis.'],
  ['server.servlet', `There is no servlet container. ${REMOVE}`],
  ['server.reactive', 'Write session.timeout and session.cookie.*.'],
  ['server.tomcat.uri-encoding', UTF_8, /^utf-?8$/i],
  ['server.tomcat.remoteip', PROXY, /^x-forwarded-(for|proto|host)$/i],
  ['server.tomcat.accesslog', 'Declare a request logger, such as morgan, as a Middleware bean.', OFF],
  ...['tomcat', 'jetty', 'undertow', 'netty'].map((name): [string, string] => [
    `server.${name}`,
    `The server is Node's own. ${REMOVE}`,
  ]),

  [
    'spring.security.filter',
    'The filter chain runs before every route. To run middleware before it, give that an @Order.',
  ],
  [
    'spring.security.oauth2.client',
    "Of these, OAuth2ClientStarter from 'haricot/oauth2' reads what docs/oauth2.md lists.",
  ],
  [
    'spring.security.oauth2',
    "Of OAuth 2, only the properties of JwtStarter from 'haricot/security/jwt' are read, once it is added.",
  ],
  ['spring.security.saml2', "Log in with SAML through a Passport strategy and 'haricot/passport'."],
  ['spring.security.basic', 'Call httpBasic() in a SecurityFilterChain bean, or leave that call out.'],

  [
    'spring.session.store-type',
    'Write session.store=database for jdbc, session.store=redis for redis, or session.store=memory.',
    namesCurrentStore,
  ],
  [
    'spring.session.jdbc.initialize-schema',
    'session.store=database creates its tables if they are missing.',
    (value, environment) => /^always$/i.test(value) && storeOf(environment) === 'database',
  ],
  ['spring.session.jdbc', `session.store=database has its own tables, and cleans them up itself. ${REMOVE}`],
  ['spring.session.redis.namespace', 'Write session.redis.key-prefix.'],
  ['spring.session.redis.flush-mode', `A session is saved with the response. ${REMOVE}`, /^on[-_]save$/i],
  ['spring.session.redis.repository-type', `Sessions are always indexed by user. ${REMOVE}`, /^(default|indexed)$/i],
  ['spring.session.redis.configure-action', `Haricot needs no keyspace events. ${REMOVE}`, /^none$/i],
  ['spring.session.mongodb', 'Declare a SessionStore bean, or set session.store to database or redis.'],
  ['spring.session.hazelcast', 'Declare a SessionStore bean, or set session.store to database or redis.'],

  ['spring.datasource.driver-class-name', DRIVER, DRIVERS],
  ['spring.datasource.type', `The pool is knex's. ${REMOVE}`, /HikariDataSource$/],
  ['spring.datasource.jndi-name', 'Write datasource.url.'],
  ['spring.datasource.jdbc-url', 'Write datasource.url.'],
  ['spring.datasource.hikari.driver-class-name', DRIVER, DRIVERS],
  ['spring.datasource.hikari.jdbc-url', 'Write datasource.url.'],
  ['spring.datasource.hikari.username', 'Write datasource.username.'],
  ['spring.datasource.hikari.password', 'Write datasource.password.'],
  ['spring.datasource.hikari.schema', 'Add currentSchema to the parameters of datasource.url.'],
  ['spring.datasource.hikari.data-source-properties', 'Add it to the parameters of datasource.url.'],
  ['spring.datasource.hikari.auto-commit', 'Group statements in a transaction instead.', ON],
  ['spring.datasource.hikari.read-only', 'Connect as a database user who may only read.', OFF],
  ...['hikari', 'tomcat', 'dbcp2'].map((pool): [string, string] => [
    `spring.datasource.${pool}`,
    'The pool takes datasource.maximum-pool-size, .connection-timeout and .max-lifetime. For more, declare a DataSource bean.',
  ]),

  ['spring.data.redis.timeout', 'Write session.store-timeout.'],
  ['spring.data.redis.connect-timeout', 'Write session.store-timeout.'],
  ['spring.data.redis.cluster.max-redirects', `Redirections are followed for session.store-timeout. ${REMOVE}`],
  [
    'spring.data.redis.ssl.bundle',
    'Write session.redis.ssl.enabled=true. The other session.redis.ssl.* properties take PEM files.',
  ],
  ['spring.data.redis.repositories', `Redis holds sessions only. ${REMOVE}`, OFF],
  ...['lettuce', 'jedis', 'client-type'].map((name): [string, string] => [
    `spring.data.redis.${name}`,
    `The client is node-redis, with no pool. ${REMOVE}`,
  ]),
  [
    'spring.redis',
    'Write spring.data.redis.* in place of spring.redis.*, and session.store=redis to keep sessions there.',
  ],
];

/**
 * The usual keys of a Boot app that nothing reads, the more specific first. They are listed in the container, as an app
 * must hear of them even if it has not loaded the starter.
 */
export const BOOT_PROPERTIES: readonly BootProperty[] = ROWS.map(([name, advice, harmless]) => ({
  name,
  advice,
  harmless,
}));

const SESSIONS = "Import SessionStarter from 'haricot/session'";

/** For each of Boot's prefixes, the prefix of the properties class that reads it, and how to get that class. */
export const STARTER_PREFIXES: readonly { name: string; reader: string; advice: string }[] = [
  { name: 'server.servlet.session', reader: 'session', advice: `${SESSIONS}.` },
  {
    name: 'server',
    reader: 'server',
    advice: "Import WebStarter from 'haricot/web' and use run(). With secure(), set it on your own server.",
  },
  {
    name: 'spring.security.oauth2.resourceserver.jwt',
    reader: 'security.oauth2.resourceserver.jwt',
    advice: "Import JwtStarter from 'haricot/security/jwt'.",
  },
  {
    name: 'spring.security.oauth2.client',
    reader: 'security.oauth2.client',
    advice: "Import OAuth2ClientStarter from 'haricot/oauth2'.",
  },
  { name: 'spring.security', reader: 'security', advice: "Add @EnableWebSecurity() from 'haricot/security'." },
  { name: 'spring.session', reader: 'session', advice: `${SESSIONS}.` },
  { name: 'spring.datasource', reader: 'datasource', advice: "Import DataStarter from 'haricot/data'." },
  { name: 'spring.mail', reader: 'spring.mail', advice: "Import MailStarter from 'haricot/mail'." },
  { name: 'spring.data.redis', reader: 'session', advice: `${SESSIONS}, and set session.store=redis.` },
  {
    name: 'spring.redis',
    reader: 'session',
    advice: `${SESSIONS}, set session.store=redis, and write spring.data.redis.*.`,
  },
];
