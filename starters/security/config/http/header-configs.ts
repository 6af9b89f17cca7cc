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

export class ContentTypeOptionsConfig extends HeaderConfig {
  /** @internal */
  createWriter(): HeaderWriter {
    return staticHeader('X-Content-Type-Options', 'nosniff');
  }
}

export class CacheControlConfig extends HeaderConfig {
  /** @internal */
  createWriter(): HeaderWriter {
    return noCaching;
  }
}

export class XXssConfig extends HeaderConfig {
  #value: XXssProtection = XXssProtection.DISABLED;

  headerValue(value: XXssProtection): this {
    this.#value = value;
    return this;
  }

  /** @internal */
  createWriter(): HeaderWriter {
    return staticHeader('X-XSS-Protection', checkedValue('X-XSS-Protection', this.#value, XXssProtection));
  }
}

export class HstsConfig extends HeaderConfig {
  #maxAge = 31_536_000;
  #includeSubDomains = true;
  #preload = false;
  #applies = (req: Request): boolean => req.secure;

  /** A year by default. */
  maxAgeInSeconds(seconds: number): this {
    if (!Number.isSafeInteger(seconds) || seconds < 0) {
      throw invalid(`the max-age of Strict-Transport-Security cannot be ${seconds}`, 'Give whole seconds, 0 or more.');
    }
    this.#maxAge = seconds;
    return this;
  }

  includeSubDomains(include = true): this {
    this.#includeSubDomains = include;
    return this;
  }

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

export class FrameOptionsConfig extends HeaderConfig {
  #mode = 'DENY';

  deny(): this {
    this.#mode = 'DENY';
    return this;
  }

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

export class ContentSecurityPolicyConfig extends HeaderConfig {
  #directives = "default-src 'self'";
  #reportOnly = false;

  /** In place of `default-src 'self'`. */
  policyDirectives(directives: string): this {
    this.#directives = directives;
    return this;
  }

  /** Has browsers report what breaks the policy, and block nothing. */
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
