import type { Request } from 'express';
import type { Awaitable } from 'haricot';
import type { RequestMatcher } from '../matchers/request-matcher.js';
import { requestMatcher } from '../matchers/request-matchers.js';
import { checkCorsConfiguration, type CorsConfiguration } from './cors-configuration.js';

/** Chooses the CORS configuration for a request from another origin. A bean of this type applies to every chain. */
export abstract class CorsConfigurationSource {
  abstract getCorsConfiguration(req: Request): Awaitable<CorsConfiguration | undefined>;
}

/**
 * Chooses by path: the first pattern that matches decides.
 *
 * @example
 * ```ts
 * new UrlBasedCorsConfigurationSource().registerCorsConfiguration('/api/**', { allowedOrigins: ['https://app.example'] });
 * ```
 */
export class UrlBasedCorsConfigurationSource extends CorsConfigurationSource {
  readonly #byPattern = new Map<string, [RequestMatcher, CorsConfiguration]>();

  registerCorsConfiguration(pattern: string, configuration: CorsConfiguration): this {
    checkCorsConfiguration(configuration);
    this.#byPattern.set(pattern, [requestMatcher(pattern), configuration]);
    return this;
  }

  getCorsConfiguration(req: Request): CorsConfiguration | undefined {
    for (const [matcher, configuration] of this.#byPattern.values()) if (matcher.match(req)) return configuration;
    return undefined;
  }
}
