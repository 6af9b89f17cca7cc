import { randomBytes } from 'node:crypto';
import {
  ApplicationContext,
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  HaricotError,
  Import,
  type Logger,
  loggerFor,
  Scope,
  starter,
} from 'haricot';
import { DataSource } from 'haricot/data';
import { AbstractHttpConfigurer, SecurityStarter, TextEncryptor } from 'haricot/security';
import { Authenticators } from './authenticators.js';
import { JdbcTotpRepository } from './jdbc-totp-repository.js';
import { TotpCodes } from './totp-codes.js';
import { TotpGuard } from './totp-configurer.js';
import { TotpPolicies } from './totp-policy.js';
import { TotpProperties } from './totp-properties.js';
import { InMemoryTotpRepository, TotpRepository } from './totp-repository.js';

/** Creates what `http.totp()` works with, and holds the app's other chains to it. */
@AutoConfiguration({ name: 'TotpAutoConfiguration' })
@Import(TotpProperties)
class TotpAutoConfiguration {
  @Bean(TotpRepository, { inject: [TotpProperties, ApplicationContext, loggerFor('security')] })
  @ConditionalOnMissingBean()
  async totpRepository(
    { store }: TotpProperties,
    context: ApplicationContext,
    logger: Logger,
  ): Promise<TotpRepository> {
    if (store === 'database' || (store === 'auto' && context.containsBean(DataSource))) {
      const repository = new JdbcTotpRepository(await context.resolveBean(DataSource));
      await repository.createSchema();
      return repository;
    }
    if (store === 'auto') {
      logger.warn(
        'Authenticator apps are kept in memory, so after a restart a password alone logs in. Add a DataSource or a ' +
          'TotpRepository bean, or set security.totp.store=memory if that is what you want.',
      );
    }
    return new InMemoryTotpRepository();
  }

  @Bean(Authenticators, { inject: [TotpRepository, TotpProperties, ApplicationContext] })
  async totpAuthenticators(
    repository: TotpRepository,
    properties: TotpProperties,
    context: ApplicationContext,
  ): Promise<Authenticators> {
    return new Authenticators(repository, await TotpCodes.load(), await encryptorFor(repository, properties, context));
  }

  @Bean(TotpPolicies)
  totpPolicies(): TotpPolicies {
    return new TotpPolicies();
  }

  @Bean(AbstractHttpConfigurer, { inject: [TotpPolicies, TotpProperties] })
  @Scope('prototype')
  totpGuard(policies: TotpPolicies, properties: TotpProperties): AbstractHttpConfigurer {
    return new TotpGuard(policies, properties);
  }
}

async function encryptorFor(
  repository: TotpRepository,
  { encryptionKey }: TotpProperties,
  context: ApplicationContext,
): Promise<TextEncryptor> {
  if (encryptionKey.length > 0) return new TextEncryptor(encryptionKey);
  const own = await context.getBeanProvider(TextEncryptor).getIfAvailable();
  if (own) return own;
  // What ends with the process needs no key that outlasts it.
  if (repository instanceof InMemoryTotpRepository) return new TextEncryptor(randomBytes(32).toString('hex'));
  throw new HaricotError('INVALID_ENCRYPTION_KEY', 'there is no key to encrypt the secrets of authenticator apps', {
    action:
      'Set security.totp.encryption-key to the output of `openssl rand -base64 32`, or declare a TextEncryptor bean.',
  });
}

/** The starter for authenticator apps, with the security starter. */
export const TotpStarter = starter('totp', [SecurityStarter, TotpAutoConfiguration]);
