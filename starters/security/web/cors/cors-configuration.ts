import { HaricotError } from 'haricot';

/** What pages of other origins may do. Anything not listed is rejected, and `'*'` in a list is a wildcard. */
export interface CorsConfiguration {
  /** Such as `https://app.example`. */
  readonly allowedOrigins?: readonly string[];
  /** Such as `https://*.example.com`, `http://localhost:[3000,5173]` or `http://localhost:[*]`. */
  readonly allowedOriginPatterns?: readonly string[];
  /** By default GET and HEAD. */
  readonly allowedMethods?: readonly string[];
  readonly allowedHeaders?: readonly string[];
  /** The response headers that scripts may read. */
  readonly exposedHeaders?: readonly string[];
  /** Whether scripts may read the responses to requests with cookies. */
  readonly allowCredentials?: boolean;
  readonly allowPrivateNetwork?: boolean;
  /** For how many seconds a browser may cache the response to a preflight request. */
  readonly maxAge?: number;
}

type Check = readonly [isValid: (value: unknown) => boolean, expected: string];

const listOf = (item: RegExp, example: string): Check => [
  (value) => Array.isArray(value) && value.every((each) => typeof each === 'string' && item.test(each)),
  `a list such as ${example}`,
];
const HEADERS = listOf(/^[\w!#$%&'*+.^`|~-]+$/, "['Content-Type', 'X-Total']");
const BOOLEAN: Check = [(value) => typeof value === 'boolean', 'true or false'];

const CHECKS = new Map<string, Check>([
  ['allowedOrigins', listOf(/^(\*|null|[a-z][\w+.-]*:\/\/[^\s/*,?#]+\/?)$/i, "['https://app.example']")],
  ['allowedOriginPatterns', listOf(/^([^\s/]+:\/\/[^\s/]+\/?|\*[^\s/]*)$/, "['https://*.example.com:[80,8080]']")],
  ['allowedMethods', listOf(/^(\*|[A-Z-]+)$/, "['GET', 'POST']")],
  ['allowedHeaders', HEADERS],
  ['exposedHeaders', HEADERS],
  ['allowCredentials', BOOLEAN],
  ['allowPrivateNetwork', BOOLEAN],
  ['maxAge', [(value) => Number.isSafeInteger(value) && (value as number) >= 0, 'a whole number of seconds']],
]);

export function checkCorsConfiguration(configuration: CorsConfiguration): void {
  for (const [name, value] of Object.entries(configuration)) {
    const check = CHECKS.get(name);
    if (!check) throw invalid(`there is no CORS option ${name}`, `Use ${[...CHECKS.keys()].join(', ')}.`);
    if (value !== undefined && !check[0](value)) {
      throw invalid(`the CORS option ${name} cannot be ${JSON.stringify(value)}`, `Give ${check[1]}.`);
    }
  }
  for (const name of ['allowCredentials', 'allowPrivateNetwork'] as const) {
    if (configuration[name] && configuration.allowedOrigins?.includes('*')) {
      throw invalid(
        `allowedOrigins cannot hold '*' together with ${name}`,
        'That would let every site act as your users. List the origins, or use allowedOriginPatterns.',
      );
    }
  }
}

function invalid(description: string, action: string): HaricotError {
  return new HaricotError('INVALID_CORS', description, { action });
}
