import {
  ApplicationContext,
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  type Logger,
  loggerFor,
  starter,
} from 'haricot';
import { DataSource } from 'haricot/data';
import { SecurityStarter } from 'haricot/security';
import { ApiKeyRepository, InMemoryApiKeyRepository } from './api-key-repository.js';
import { ApiKeyService } from './api-key-service.js';
import { JdbcApiKeyRepository } from './jdbc-api-key-repository.js';

/** Declares what `http.apiKeys()` works with as beans, so that the app can inject them. */
@AutoConfiguration({ name: 'ApiKeyAutoConfiguration' })
class ApiKeyAutoConfiguration {
  @Bean(ApiKeyRepository, { inject: [ApplicationContext, loggerFor('security')] })
  @ConditionalOnMissingBean()
  apiKeyRepository(context: ApplicationContext, logger: Logger): Promise<ApiKeyRepository> {
    return defaultRepository(context, logger);
  }

  @Bean(ApiKeyService, { inject: [ApiKeyRepository, ApplicationContext] })
  apiKeyService(repository: ApiKeyRepository, context: ApplicationContext): ApiKeyService {
    return new ApiKeyService(repository, context);
  }
}

export async function defaultRepository(context: ApplicationContext, logger: Logger): Promise<ApiKeyRepository> {
  const dataSource = await context.getBeanProvider(DataSource).getIfAvailable();
  if (!dataSource) {
    logger.warn('API keys are kept in memory, so a restart ends them. Add a DataSource or an ApiKeyRepository bean.');
    return new InMemoryApiKeyRepository();
  }
  const repository = new JdbcApiKeyRepository(dataSource);
  await repository.createSchema();
  return repository;
}

/** Provides the `ApiKeyService` bean, with the security starter. `http.apiKeys()` also works without it. */
export const ApiKeyStarter = starter('api-keys', [SecurityStarter, ApiKeyAutoConfiguration]);
