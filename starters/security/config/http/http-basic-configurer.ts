import { HaricotError } from 'haricot';
import { PasswordCache } from '../../core/authentication/password-cache.js';
import { BasicAuthenticationFilter } from '../../web/basic/basic-authentication-filter.js';
import {
  basicEntryPoint,
  type AuthenticationEntryPoint,
  type AuthenticationEntryPointLike,
} from '../../web/exceptions/entry-points.js';
import { toFunction } from '../../web/http/handlers.js';
import {
  webAuthenticationDetails,
  type AuthenticationDetailsSource,
  type AuthenticationDetailsSourceLike,
} from '../../web/login/authentication-details.js';
import { API_CLIENT } from '../../web/matchers/header-request-matchers.js';
import { HttpBasicProperties } from '../security-properties.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import { ExceptionHandlingConfigurer } from './exception-handling-configurer.js';
import type { HttpSecurity } from './http-security.js';
import { LogoutConfigurer } from './logout-configurer.js';

/** The options of `http.httpBasic()`. */
export class HttpBasicConfigurer extends AbstractHttpConfigurer {
  #realm = 'Realm';
  #entryPoint: AuthenticationEntryPoint | undefined;
  #detailsSource: AuthenticationDetailsSource = webAuthenticationDetails;

  /** The realm in the `WWW-Authenticate` challenge; by default `Realm`. */
  realmName(realm: string): this {
    if (!/^[ -~\xa0-\xff]+$/.test(realm)) {
      throw new HaricotError('INVALID_HEADER', `the realm ${JSON.stringify(realm)} is not valid in a header`, {
        action: 'Write it on one line, in Latin-1.',
      });
    }
    this.#realm = realm;
    return this;
  }

  /** Responds to a request with wrong or no credentials, in place of 401 with a challenge. */
  authenticationEntryPoint(entryPoint: AuthenticationEntryPointLike): this {
    this.#entryPoint = toFunction(entryPoint, 'commence', 'authenticationEntryPoint');
    return this;
  }

  /** Builds the `details` of a login from its request. */
  authenticationDetailsSource(source: AuthenticationDetailsSourceLike): this {
    this.#detailsSource = toFunction(source, 'buildDetails', 'authenticationDetailsSource');
    return this;
  }

  override init(http: HttpSecurity): void {
    this.#entryPoint ??= basicEntryPoint(this.#realm);
    http.getConfigurer(ExceptionHandlingConfigurer)?.defaultAuthenticationEntryPointFor(this.#entryPoint, API_CLIENT);
    http
      .getConfigurer(LogoutConfigurer)
      ?.defaultLogoutSuccessHandlerFor((_req, res) => res.status(204).end(), API_CLIENT);
  }

  override async configure(http: HttpSecurity): Promise<void> {
    const properties = await http.context.getBeanProvider(HttpBasicProperties).getIfAvailable();
    const { millis } = (properties ?? new HttpBasicProperties()).cacheTime;
    const cache = millis > 0 ? new PasswordCache(millis) : undefined;
    await this.addFilter(new BasicAuthenticationFilter(this.#entryPoint!, this.#detailsSource, cache));
  }
}
