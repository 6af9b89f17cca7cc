import type { Request } from 'express';
import { HaricotError } from 'haricot';
import { contentSecurityPolicy } from '../../web/headers/content-security-policy.js';
import { XXssProtection } from '../../web/headers/header-values.js';
import { noCaching, onlyIf, staticHeader, type HeaderWriter } from '../../web/headers/header-writers.js';
import { requestMatcher, type RequestMatcherLike } from '../../web/matchers/request-matchers.js';

/** The options of one header. */
export abstract class HeaderConfig {
  /** @internal */
  enabled = false;

  /** Leaves this header out. */
  disable(): void {
    this.enabled = false;
  }

  /** @internal */
  abstract createWriter(): HeaderWriter;
}

/** The options of `X-Content-Type-Options`. */
export class ContentTypeOptionsConfig extends HeaderConfig {
  /** @internal */
  createWriter(): HeaderWriter {
    return staticHeader('X-Content-Type-Options', 'nosniff');
  }
}

/** The options of the headers that forbid caching. */
export class CacheControlConfig extends HeaderConfig {
  /** @internal */
  createWriter(): HeaderWriter {
    return noCaching;
  }
}

/** The options of `X-XSS-Protection`. */
export class XXssConfig extends HeaderConfig {
  #value: XXssProtection = XXssProtection.DISABLED;

  /** The header's value; by default `0`. */
  headerValue(value: XXssProtection): this {
    this.#value = value;
    return this;
  }

  /** @internal */
  createWriter(): HeaderWriter {
    return staticHeader('X-XSS-Protection', checkedValue('X-XSS-Protection', this.#value, XXssProtection));
  }
}

/** The options of `Strict-Transport-Security`. */
export class HstsConfig extends HeaderConfig {
  #maxAge = 31_536_000;
  #includeSubDomains = true;
  #preload = false;
  #applies = (req: Request): boolean => req.secure;

  /** How long browsers insist on HTTPS; by default a year. */
  maxAgeInSeconds(seconds: number): this {
    if (!Number.isSafeInteger(seconds) || seconds < 0) {
      throw invalid(`the max-age of Strict-Transport-Security cannot be ${seconds}`, 'Give whole seconds, 0 or more.');
    }
    this.#maxAge = seconds;
    return this;
  }

  /** Whether the header also covers subdomains, as it does by default. */
  includeSubDomains(include = true): this {
    this.#includeSubDomains = include;
    return this;
  }

  /** Adds `preload`, which browsers' lists of HTTPS-only hosts require. */
  preload(preload = true): this {
    this.#preload = preload;
    return this;
  }

  /** Which requests get the header, in place of those that came by HTTPS. */
  requestMatcher(...patterns: RequestMatcherLike[]): this {
    const matcher = requestMatcher(...patterns);
    this.#applies = (req) => matcher.match(req) !== undefined;
    return this;
  }

  /** @internal */
  createWriter(): HeaderWriter {
    const parts = [
      `max-age=${this.#maxAge}`,
      this.#includeSubDomains && 'includeSubDomains',
      this.#preload && 'preload',
    ];
    return onlyIf(this.#applies, staticHeader('Strict-Transport-Security', parts.filter(Boolean).join(' ; ')));
  }
}

/** The options of `X-Frame-Options`. */
export class FrameOptionsConfig extends HeaderConfig {
  #mode = 'DENY';

  /** Lets no page show the response in a frame. This is the default. */
  deny(): this {
    this.#mode = 'DENY';
    return this;
  }

  /** Lets pages of the same origin show the response in a frame. */
  sameOrigin(): this {
    this.#mode = 'SAMEORIGIN';
    return this;
  }

  /** @internal As in Spring, this is the one header that a route cannot overrule. */
  createWriter(): HeaderWriter {
    const mode = this.#mode;
    return (_req, res) => void res.setHeader('X-Frame-Options', mode);
  }
}

/** The options of `Content-Security-Policy`. */
export class ContentSecurityPolicyConfig extends HeaderConfig {
  #directives = "default-src 'self'";
  #reportOnly = false;

  /** The policy; by default `default-src 'self'`. */
  policyDirectives(directives: string): this {
    this.#directives = directives;
    return this;
  }

  /** Tells browsers to report what breaks the policy, and block nothing. */
  reportOnly(): this {
    this.#reportOnly = true;
    return this;
  }

  /** @internal */
  createWriter(): HeaderWriter {
    return contentSecurityPolicy(checkedValue('Content-Security-Policy', this.#directives), this.#reportOnly);
  }
}

/** A header whose whole value is one policy. */
export class PolicyConfig<Policy extends string> extends HeaderConfig {
  constructor(
    private readonly header: string,
    private readonly choices?: Record<string, Policy>,
    private value?: Policy,
  ) {
    super();
  }

  /** The header's value. */
  policy(policy: Policy): this {
    this.value = policy;
    return this;
  }

  /** @internal */
  createWriter(): HeaderWriter {
    return staticHeader(this.header, checkedValue(this.header, this.value, this.choices));
  }
}

/** Browsers pass over a value that they do not know, so a slip would switch the protection off in silence. */
function checkedValue(header: string, value: string | undefined, choices?: Record<string, string>): string {
  const known = choices && Object.values(choices);
  if (value?.trim() && (!known || known.includes(value))) return value;
  throw invalid(
    value ? `${header} cannot be ${JSON.stringify(value)}` : `${header} has no policy`,
    known ? `Give one of: ${known.join(', ')}.` : 'Give it a policy, or leave it out.',
  );
}

function invalid(description: string, action: string): HaricotError {
  return new HaricotError('INVALID_HEADER', description, { action });
}
