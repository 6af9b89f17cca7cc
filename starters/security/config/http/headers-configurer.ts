import { HaricotError } from 'haricot';
import {
  CrossOriginEmbedderPolicy,
  CrossOriginOpenerPolicy,
  CrossOriginResourcePolicy,
  ReferrerPolicy,
} from '../../web/headers/header-values.js';
import { type HeaderWriter, HeaderWriterFilter } from '../../web/headers/header-writers.js';
import { toFunction, type FunctionOrObject } from '../../web/http/handlers.js';
import type { Customizer } from '../builders/abstract-configured-security-builder.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import {
  CacheControlConfig,
  ContentSecurityPolicyConfig,
  ContentTypeOptionsConfig,
  FrameOptionsConfig,
  type HeaderConfig,
  HstsConfig,
  PolicyConfig,
  XXssConfig,
} from './header-configs.js';

const DEFAULTS = [
  'contentTypeOptions',
  'xssProtection',
  'cacheControl',
  'httpStrictTransportSecurity',
  'frameOptions',
] as const;

/** The options of `http.headers()`. Calling a header's method switches it on, unless its customizer calls `disable()`. */
export class HeadersConfigurer extends AbstractHttpConfigurer {
  readonly #ownWriters: HeaderWriter[] = [];
  readonly #headers = {
    contentTypeOptions: new ContentTypeOptionsConfig(),
    xssProtection: new XXssConfig(),
    cacheControl: new CacheControlConfig(),
    httpStrictTransportSecurity: new HstsConfig(),
    frameOptions: new FrameOptionsConfig(),
    contentSecurityPolicy: new ContentSecurityPolicyConfig(),
    referrerPolicy: new PolicyConfig<ReferrerPolicy>('Referrer-Policy', ReferrerPolicy, 'no-referrer'),
    permissionsPolicy: new PolicyConfig<string>('Permissions-Policy'),
    crossOriginOpenerPolicy: new PolicyConfig<CrossOriginOpenerPolicy>(
      'Cross-Origin-Opener-Policy',
      CrossOriginOpenerPolicy,
    ),
    crossOriginEmbedderPolicy: new PolicyConfig<CrossOriginEmbedderPolicy>(
      'Cross-Origin-Embedder-Policy',
      CrossOriginEmbedderPolicy,
    ),
    crossOriginResourcePolicy: new PolicyConfig<CrossOriginResourcePolicy>(
      'Cross-Origin-Resource-Policy',
      CrossOriginResourcePolicy,
    ),
  };

  constructor() {
    super();
    for (const name of DEFAULTS) this.#headers[name].enabled = true;
  }

  /** Switches off the five default headers. Name those that you want afterwards. */
  defaultsDisabled(): this {
    for (const name of DEFAULTS) this.#headers[name].disable();
    return this;
  }

  /** `X-Content-Type-Options: nosniff`, a default. */
  contentTypeOptions(customizer?: Customizer<ContentTypeOptionsConfig>): this {
    return this.#enable(this.#headers.contentTypeOptions, customizer);
  }

  /** `X-XSS-Protection`; by default `0`. */
  xssProtection(customizer?: Customizer<XXssConfig>): this {
    return this.#enable(this.#headers.xssProtection, customizer);
  }

  /** Forbids caching where a route says nothing of it, a default. */
  cacheControl(customizer?: Customizer<CacheControlConfig>): this {
    return this.#enable(this.#headers.cacheControl, customizer);
  }

  /** `Strict-Transport-Security`; by default for a year, with subdomains, on HTTPS only. */
  httpStrictTransportSecurity(customizer?: Customizer<HstsConfig>): this {
    return this.#enable(this.#headers.httpStrictTransportSecurity, customizer);
  }

  /** `X-Frame-Options`; by default `DENY`. */
  frameOptions(customizer?: Customizer<FrameOptionsConfig>): this {
    return this.#enable(this.#headers.frameOptions, customizer);
  }

  /** Adds `Content-Security-Policy`. */
  contentSecurityPolicy(customizer?: Customizer<ContentSecurityPolicyConfig>): this {
    return this.#enable(this.#headers.contentSecurityPolicy, customizer);
  }

  /** Adds `Referrer-Policy`: `no-referrer`, unless you choose another. */
  referrerPolicy(customizer?: Customizer<PolicyConfig<ReferrerPolicy>>): this {
    return this.#enable(this.#headers.referrerPolicy, customizer);
  }

  /** Adds `Permissions-Policy`. */
  permissionsPolicy(customizer: Customizer<PolicyConfig<string>>): this {
    return this.#enable(this.#headers.permissionsPolicy, customizer);
  }

  /** Spring's newer name for `permissionsPolicy`. */
  permissionsPolicyHeader(customizer: Customizer<PolicyConfig<string>>): this {
    return this.permissionsPolicy(customizer);
  }

  /** Adds `Cross-Origin-Opener-Policy`. */
  crossOriginOpenerPolicy(customizer: Customizer<PolicyConfig<CrossOriginOpenerPolicy>>): this {
    return this.#enable(this.#headers.crossOriginOpenerPolicy, customizer);
  }

  /** Adds `Cross-Origin-Embedder-Policy`. */
  crossOriginEmbedderPolicy(customizer: Customizer<PolicyConfig<CrossOriginEmbedderPolicy>>): this {
    return this.#enable(this.#headers.crossOriginEmbedderPolicy, customizer);
  }

  /** Adds `Cross-Origin-Resource-Policy`. */
  crossOriginResourcePolicy(customizer: Customizer<PolicyConfig<CrossOriginResourcePolicy>>): this {
    return this.#enable(this.#headers.crossOriginResourcePolicy, customizer);
  }

  /** A writer of your own, which runs after the others. It cannot wait for anything. */
  addHeaderWriter(writer: FunctionOrObject<HeaderWriter, 'writeHeaders'>): this {
    if (typeof writer !== 'function' && typeof writer?.writeHeaders !== 'function') {
      throw new HaricotError(
        'INVALID_HEADER',
        'addHeaderWriter() expected a function or an object with writeHeaders()',
        {
          action: "Pass staticHeader('X-Name', 'value'), or (req, res) => res.setHeader(...).",
        },
      );
    }
    this.#ownWriters.push(toFunction(writer, 'writeHeaders', 'addHeaderWriter'));
    return this;
  }

  override configure(): Promise<void> {
    const enabled = Object.values(this.#headers).filter((header) => header.enabled);
    const writers = [...enabled.map((header) => header.createWriter()), ...this.#ownWriters];
    if (writers.length === 0) {
      throw new HaricotError('INVALID_HEADER', 'headers() is left with no header to write', {
        action: 'Name a header after defaultsDisabled(), or write headers((headers) => headers.disable()).',
      });
    }
    return this.addFilter(new HeaderWriterFilter(writers));
  }

  #enable<C extends HeaderConfig>(header: C, customizer: Customizer<C> | undefined): this {
    header.enabled = true;
    this.builder.customize(header, customizer);
    return this;
  }
}
