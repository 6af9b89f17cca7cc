/** The values of `Referrer-Policy`. Plain strings work too. */
export const ReferrerPolicy = {
  NO_REFERRER: 'no-referrer',
  NO_REFERRER_WHEN_DOWNGRADE: 'no-referrer-when-downgrade',
  SAME_ORIGIN: 'same-origin',
  ORIGIN: 'origin',
  STRICT_ORIGIN: 'strict-origin',
  ORIGIN_WHEN_CROSS_ORIGIN: 'origin-when-cross-origin',
  STRICT_ORIGIN_WHEN_CROSS_ORIGIN: 'strict-origin-when-cross-origin',
  UNSAFE_URL: 'unsafe-url',
} as const;
export type ReferrerPolicy = ValueOf<typeof ReferrerPolicy>;

/** The values of `Cross-Origin-Opener-Policy`. */
export const CrossOriginOpenerPolicy = {
  UNSAFE_NONE: 'unsafe-none',
  SAME_ORIGIN_ALLOW_POPUPS: 'same-origin-allow-popups',
  SAME_ORIGIN: 'same-origin',
} as const;
export type CrossOriginOpenerPolicy = ValueOf<typeof CrossOriginOpenerPolicy>;

/** The values of `Cross-Origin-Embedder-Policy`. */
export const CrossOriginEmbedderPolicy = {
  UNSAFE_NONE: 'unsafe-none',
  REQUIRE_CORP: 'require-corp',
  CREDENTIALLESS: 'credentialless',
} as const;
export type CrossOriginEmbedderPolicy = ValueOf<typeof CrossOriginEmbedderPolicy>;

/** The values of `Cross-Origin-Resource-Policy`. */
export const CrossOriginResourcePolicy = {
  SAME_SITE: 'same-site',
  SAME_ORIGIN: 'same-origin',
  CROSS_ORIGIN: 'cross-origin',
} as const;
export type CrossOriginResourcePolicy = ValueOf<typeof CrossOriginResourcePolicy>;

/** The values of `X-XSS-Protection`. */
export const XXssProtection = { DISABLED: '0', ENABLED: '1', ENABLED_MODE_BLOCK: '1; mode=block' } as const;
export type XXssProtection = ValueOf<typeof XXssProtection>;

type ValueOf<T> = T[keyof T];
