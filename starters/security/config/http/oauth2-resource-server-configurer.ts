import type { Request } from 'express';
import { HaricotError } from 'haricot';
import type { AuthenticationManagerResolver } from '../../core/authentication/authentication-manager.js';
import { bearerAccessDeniedHandler, bearerEntryPoint } from '../../web/bearer/bearer-challenges.js';
import {
  BearerTokenAuthenticationFilter,
  FixedManagerResolver,
} from '../../web/bearer/bearer-token-authentication-filter.js';
import {
  authorizationHeaderToken,
  hasBearerToken,
  type BearerTokenResolver,
} from '../../web/bearer/bearer-token-resolver.js';
import type { AccessDeniedHandlerLike } from '../../web/exceptions/access-denied-handlers.js';
import type { AuthenticationEntryPointLike } from '../../web/exceptions/entry-points.js';
import { toFunction, type FunctionOrObject } from '../../web/http/handlers.js';
import { API_CLIENT } from '../../web/matchers/header-request-matchers.js';
import type { Customizer } from '../builders/abstract-configured-security-builder.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import { CsrfConfigurer } from './csrf-configurer.js';
import { ExceptionHandlingConfigurer } from './exception-handling-configurer.js';
import type { HttpSecurity } from './http-security.js';
import { JwtConfigurer } from './jwt-configurer.js';

type Resolver = AuthenticationManagerResolver<Request>;

/** The options of `http.oauth2ResourceServer()`. */
export class OAuth2ResourceServerConfigurer extends AbstractHttpConfigurer {
  #jwt: JwtConfigurer | undefined;
  #managerResolver: Resolver | undefined;
  #tokenResolver = authorizationHeaderToken;
  #entryPoint = bearerEntryPoint;
  #deniedHandler = bearerAccessDeniedHandler;

  /** Takes JSON Web Tokens, which the `JwtDecoder` bean verifies. */
  jwt(customizer?: Customizer<JwtConfigurer>): this {
    this.#jwt ??= new JwtConfigurer();
    this.builder.customize(this.#jwt, customizer);
    return this;
  }

  /** Picks the manager that checks each request's token, in place of `jwt()`. */
  authenticationManagerResolver(resolver: Resolver | Resolver['resolve']): this {
    const resolve = toFunction<Resolver['resolve'], 'resolve'>(resolver, 'resolve', 'authenticationManagerResolver');
    this.#managerResolver = typeof resolver === 'function' ? { resolve } : resolver;
    return this;
  }

  /** Finds the token elsewhere than in `Authorization`. A request in which it finds one needs no CSRF token. */
  bearerTokenResolver(resolver: FunctionOrObject<BearerTokenResolver, 'resolve'>): this {
    this.#tokenResolver = toFunction(resolver, 'resolve', 'bearerTokenResolver');
    return this;
  }

  /** Responds to a request with a bad token or none, in place of 401 with a challenge. */
  authenticationEntryPoint(entryPoint: AuthenticationEntryPointLike): this {
    this.#entryPoint = toFunction(entryPoint, 'commence', 'authenticationEntryPoint');
    return this;
  }

  /** Responds to a request whose token is good but not enough, in place of 403 with a challenge. */
  accessDeniedHandler(handler: AccessDeniedHandlerLike): this {
    this.#deniedHandler = toFunction(handler, 'handle', 'accessDeniedHandler');
    return this;
  }

  override init(http: HttpSecurity): void {
    if (!this.#jwt === !this.#managerResolver) {
      throw new HaricotError('INVALID_RESOURCE_SERVER', 'oauth2ResourceServer() needs one way to check tokens', {
        action: 'Call either server.jwt() or server.authenticationManagerResolver(), and not both.',
      });
    }
    const withToken = (req: Request): boolean => hasBearerToken(this.#tokenResolver, req);
    http.getConfigurer(CsrfConfigurer)?.ignoringRequestMatchers(withToken);
    http
      .getConfigurer(ExceptionHandlingConfigurer)
      ?.defaultAuthenticationEntryPointFor(this.#entryPoint, withToken, API_CLIENT)
      .defaultAccessDeniedHandlerFor(this.#deniedHandler, withToken);
  }

  override async configure(http: HttpSecurity): Promise<void> {
    const resolver = this.#managerResolver ?? new FixedManagerResolver(await this.#jwt!.createManager(http));
    await this.addFilter(
      new BearerTokenAuthenticationFilter(resolver, this.#tokenResolver, this.#entryPoint, http.logger),
    );
  }
}
