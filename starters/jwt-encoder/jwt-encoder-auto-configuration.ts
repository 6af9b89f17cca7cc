import {
  ApplicationContext,
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnNone,
  ConditionalOnProperty,
  Environment,
  Import,
  importOptional,
  type Logger,
  loggerFor,
  Order,
  starter,
} from 'haricot';
import { DataSource } from 'haricot/data';
import {
  HttpSecurity,
  JwtDecoder,
  SecurityAutoConfiguration,
  SecurityFilterChain,
  SecurityStarter,
  TextEncryptor,
  WebSecurityConfigurerAdapter,
} from 'haricot/security';
import { JwtProperties, OAuth2ResourceServerAutoConfiguration } from 'haricot/security/jwt';
import { Middleware } from 'haricot/web';
import { GeneratedSigningKeys } from './generated-signing-keys.js';
import { jwkSetEndpoint } from './jwk-set-endpoint.js';
import { JoseJwtEncoder, JwtEncoder } from './jwt-encoder.js';
import { invalidEncoder, JwtEncoderProperties, PREFIX } from './jwt-encoder-properties.js';
import { InMemoryJwtKeyRepository, JdbcJwtKeyRepository, JwtKeyRepository } from './jwt-key-repository.js';
import { JwtSigningKeys } from './jwt-signing-keys.js';
import { OwnJwtDecoder } from './own-jwt-decoder.js';
import { PemSigningKeys } from './pem-signing-keys.js';

/** Creates a `JwtEncoder`, publishes its keys, and lets the app accept its own tokens. */
@AutoConfiguration({
  name: 'JwtEncoderAutoConfiguration',
  after: [OAuth2ResourceServerAutoConfiguration],
  before: [SecurityAutoConfiguration],
})
@Import(JwtEncoderProperties, JwtProperties)
class JwtEncoderAutoConfiguration {
  @Bean(JwtKeyRepository, { inject: [ApplicationContext] })
  @ConditionalOnMissingBean()
  @ConditionalOnNone(ConditionalOnProperty(`${PREFIX}.keys`))
  async jwtKeyRepository(context: ApplicationContext): Promise<JwtKeyRepository> {
    const dataSource = await context.getBeanProvider(DataSource).getIfAvailable();
    if (!dataSource) return new InMemoryJwtKeyRepository();
    const repository = new JdbcJwtKeyRepository(dataSource);
    await repository.createSchema();
    return repository;
  }

  @Bean(JwtSigningKeys, { inject: [JwtEncoderProperties, Environment, ApplicationContext, loggerFor('security')] })
  @ConditionalOnMissingBean()
  jwtSigningKeys(
    properties: JwtEncoderProperties,
    environment: Environment,
    context: ApplicationContext,
    logger: Logger,
  ): Promise<JwtSigningKeys> {
    // A placeholder that expands to nothing must not switch to other keys, or switch encryption off.
    for (const [name, list] of Object.entries({ keys: properties.keys, 'encryption-key': properties.encryptionKey })) {
      if (list.length === 0 && environment.findList(`${PREFIX}.${name}`)) {
        throw invalidEncoder(`${PREFIX}.${name} is empty`, 'Give it a value, or remove it.');
      }
    }
    if (properties.keys.length > 0) return PemSigningKeys.load(properties.keys, environment.cwd);
    return generatedKeys(properties, context, logger);
  }

  @Bean(JwtEncoder, { inject: [JwtSigningKeys, JwtEncoderProperties] })
  @ConditionalOnMissingBean()
  async jwtEncoder(keys: JwtSigningKeys, properties: JwtEncoderProperties): Promise<JwtEncoder> {
    const { issuer, lifetime, maxLifetime } = properties;
    if (issuer === '') throw invalidEncoder(`${PREFIX}.issuer is empty`, 'Give it a value, or remove it.');
    if (lifetime.millis === 0 || lifetime.millis > maxLifetime.millis) {
      throw invalidEncoder(`${PREFIX}.lifetime is 0, or above max-lifetime`, 'Change one of the two.');
    }
    return new JoseJwtEncoder(await importOptional('jose', { neededBy: 'JwtEncoder' }), keys, properties);
  }

  @Bean(JwtDecoder, { inject: [JwtSigningKeys, JwtEncoderProperties, JwtProperties] })
  @ConditionalOnMissingBean()
  ownJwtDecoder(
    keys: JwtSigningKeys,
    { issuer }: JwtEncoderProperties,
    { audiences, clockSkew }: JwtProperties,
  ): JwtDecoder {
    return new OwnJwtDecoder(keys, { issuer, audiences, clockSkew });
  }

  /** It comes before sessions and security, so it needs no access rule and sets no cookie. */
  @Bean(Middleware, { inject: [JwtSigningKeys, JwtEncoderProperties] })
  @Order(-250)
  jwkSetEndpoint(keys: JwtSigningKeys, { issuer }: JwtEncoderProperties): Middleware {
    return jwkSetEndpoint(keys, issuer);
  }

  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  @ConditionalOnMissingBean(SecurityFilterChain, WebSecurityConfigurerAdapter)
  jwtEncoderSecurityFilterChain(http: HttpSecurity): Promise<SecurityFilterChain> {
    return http
      .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
      .formLogin()
      .httpBasic()
      .oauth2ResourceServer((server) => server.jwt())
      .build();
  }
}

async function generatedKeys(
  properties: JwtEncoderProperties,
  context: ApplicationContext,
  logger: Logger,
): Promise<JwtSigningKeys> {
  const repository = await context.resolveBean(JwtKeyRepository);
  const { encryptionKey } = properties;
  const encryptor =
    encryptionKey.length > 0
      ? new TextEncryptor(encryptionKey)
      : await context.getBeanProvider(TextEncryptor).getIfAvailable();
  if (repository instanceof InMemoryJwtKeyRepository) {
    logger.warn(
      `JWT signing keys are kept in memory, so a restart ends all tokens. Add a DataSource, or set ${PREFIX}.keys.`,
    );
  } else if (!encryptor) {
    logger.warn(
      'JWT signing keys are stored unencrypted, so whoever reads the database can sign tokens. ' +
        `Set ${PREFIX}.encryption-key to the output of \`openssl rand -base64 32\`.`,
    );
  }
  const keys = new GeneratedSigningKeys(repository, encryptor, properties);
  await keys.initialize();
  return keys;
}

/** The starter for signing tokens, with the security starter. */
export const JwtEncoderStarter = starter('jwt-encoder', [SecurityStarter, JwtEncoderAutoConfiguration]);
