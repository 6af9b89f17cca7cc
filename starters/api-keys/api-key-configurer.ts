import type { Request } from 'express';
import type { ApplicationContext } from 'haricot';
import {
  AbstractAuthenticationFilterConfigurer,
  AbstractHttpConfigurer,
  AuthenticationEventPublisher,
  type AuthenticationEntryPoint,
  AuthorizationFilter,
  BearerTokenAuthenticationFilter,
  CsrfConfigurer,
  ExceptionHandlingConfigurer,
  ExceptionTranslationFilter,
  HttpBasicConfigurer,
  type HttpSecurity,
  InsufficientAuthenticationException,
  type LoginStep,
  LoginThrottlingFilter,
  OAuth2ResourceServerConfigurer,
  ProviderManager,
  RoleHierarchy,
  type UserCredentialStore,
  type UserDetailsService,
  userDetailsServiceOf,
} from 'haricot/security';
import { sendError } from 'haricot/web';
import {
  ApiKeyAuthenticationFilter,
  ApiKeyExceptionFilter,
  type OtherSchemes,
  presentedKey,
} from './api-key-authentication-filter.js';
import {
  ApiKeyAuthenticationProvider,
  ApiKeyAuthenticationToken,
  PresentedApiKey,
} from './api-key-authentication-provider.js';
import { defaultRepository } from './api-key-auto-configuration.js';
import { ApiKeyManagementFilter } from './api-key-management-filter.js';
import { ApiKeyRepository } from './api-key-repository.js';
import { ApiKeyService, invalidApiKeys, KeyOwners, noOwners } from './api-key-service.js';

/** The options of `http.apiKeys()`. */
export class ApiKeyConfigurer extends AbstractHttpConfigurer {
  #page: string | false = '/account/api-keys';
  #maxKeys: number | undefined;
  #users: UserDetailsService | undefined;
  #repository: ApiKeyRepository | undefined;
  #others!: OtherSchemes;

  /** Where users manage their keys; by default `/account/api-keys`. With `false`, only code creates keys. */
  page(path: string | false): this {
    if (path !== false && !(typeof path === 'string' && /^(\/[\w.~-]+)+$/.test(path))) {
      throw invalidApiKeys('page() needs a plain path of this app, or false', 'Write it as in "/settings/keys".');
    }
    this.#page = path;
    return this;
  }

  /** How many keys a user may have, in all chains that share the repository; by default 25. */
  maxKeysPerUser(count: number): this {
    if (!Number.isInteger(count) || count < 1) {
      throw invalidApiKeys('maxKeysPerUser() needs a whole number above zero', 'Pass a number such as 25.');
    }
    this.#maxKeys = count;
    return this;
  }

  /** The owners of the keys, if they are not the chain's users. */
  userDetailsService(users: UserDetailsService): this {
    this.#users = withMethod('userDetailsService', users, 'loadUserByUsername');
    return this;
  }

  /** In place of the `ApiKeyRepository` bean: for a chain with other users. */
  repository(repository: ApiKeyRepository): this {
    this.#repository = withMethod('repository', repository, 'findByHash');
    return this;
  }

  override init(http: HttpSecurity): void {
    const resourceServer = http.getConfigurer(OAuth2ResourceServerConfigurer);
    const others = (this.#others = { basic: !!http.getConfigurer(HttpBasicConfigurer), bearer: !!resourceServer });
    const hasKey = (req: Request): boolean => presentedKey(req, others) !== undefined;
    http.getConfigurer(CsrfConfigurer)?.ignoringRequestMatchers(hasKey);
    http.addLoginStep(refuseUpgrade(hasKey), { first: true });
    resourceServer?.withObjectPostProcessor(BearerTokenAuthenticationFilter, (filter) => {
      const resolve = filter.bearerTokenResolver;
      filter.bearerTokenResolver = (req) => (hasKey(req) ? undefined : resolve(req));
    });
    if (others.basic || others.bearer || http.getConfigurer(AbstractAuthenticationFilterConfigurer)) return;
    http.getConfigurer(ExceptionHandlingConfigurer)?.defaultAuthenticationEntryPointFor(askForKey, hasKey);
  }

  override async configure(http: HttpSecurity): Promise<void> {
    const users = this.#users ?? (await userDetailsServiceOf(http));
    if (!users) throw noOwners();
    const owners = new KeyOwners(users, http.getSharedObject(RoleHierarchy));
    const service = await serviceFor(http, this.#repository);
    service.reserveFor(owners);
    service.maxKeysPerUser = this.#maxKeys ?? service.maxKeysPerUser;
    http.addCredentialStore(credentialStore(service, this.#page || undefined), service);

    // A manager of its own, so that keys work in a chain whose manager the app has replaced.
    const manager = new ProviderManager(new ApiKeyAuthenticationProvider(service.repository, owners, http.logger), {
      eventPublisher: await http.sharedObjectOrBean(AuthenticationEventPublisher),
    });
    const filter = new ApiKeyAuthenticationFilter(manager, this.#others, http.logger);
    http.addFilterAfter(await this.postProcess(filter), LoginThrottlingFilter);
    http.addFilterAfter(new ApiKeyExceptionFilter(), ExceptionTranslationFilter);
    if (!this.#page) return;
    http.localUsers(users);
    // After the access rules, with which the app decides who may have keys.
    http.addFilterAfter(
      await this.postProcess(new ApiKeyManagementFilter(this.#page, service, owners)),
      AuthorizationFilter,
    );
  }
}

/** A login that a route vouches for, as by `req.login(req.user)`, would outlast the key and escape its scopes. */
function refuseUpgrade(hasKey: (req: Request) => boolean): LoginStep {
  return (login, { req, checked }) => {
    if (login instanceof ApiKeyAuthenticationToken || !hasKey(req)) return;
    if (checked && !(checked instanceof PresentedApiKey)) return;
    throw new InsufficientAuthenticationException('An API key cannot be exchanged for another login');
  };
}

const askForKey: AuthenticationEntryPoint = (req, res) => {
  res.setHeader('WWW-Authenticate', 'Bearer');
  sendError(req, res, 401);
};

/** Each app's services by repository, where `undefined` stands for the default one. */
const servicesByApp = new WeakMap<ApplicationContext, Map<ApiKeyRepository | undefined, ApiKeyService>>();

/** Chains with one repository share one service, which is the bean if the app has the starter. */
async function serviceFor(
  { context, logger }: HttpSecurity,
  own: ApiKeyRepository | undefined,
): Promise<ApiKeyService> {
  const repository = own ?? (await context.getBeanProvider(ApiKeyRepository).getIfAvailable());
  const bean = await context.getBeanProvider(ApiKeyService).getIfAvailable();
  if (bean && bean.repository === repository) return bean;
  const services = servicesByApp.get(context) ?? new Map<ApiKeyRepository | undefined, ApiKeyService>();
  servicesByApp.set(context, services);
  const service =
    services.get(repository) ?? new ApiKeyService(repository ?? (await defaultRepository(context, logger)), context);
  services.set(repository, service);
  return service;
}

function credentialStore(service: ApiKeyService, page: string | undefined): UserCredentialStore {
  const revokeAll = async (username: string): Promise<void> => void (await service.revokeAll(username));
  return {
    title: 'API keys',
    page,
    deleteUser: revokeAll,
    revokeAfterReset: revokeAll,
    renameUser: (from, to) => service.rename(from, to),
  };
}

function withMethod<T>(option: string, part: T, method: keyof T & string): T {
  if (typeof part?.[method] === 'function') return part;
  throw invalidApiKeys(
    `${option}() needs an object with the method ${method}()`,
    'Pass an instance, and await it if it is a promise.',
  );
}
