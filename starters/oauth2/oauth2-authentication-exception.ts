import { AuthenticationException } from 'haricot/security';

/** A login at a provider failed, or its tokens no longer work. */
export class OAuth2AuthenticationException extends AuthenticationException {
  override name = 'OAuth2AuthenticationException';
  /** The provider's error code or one of Spring's, such as `access_denied` or `invalid_id_token`. */
  readonly errorCode: string;

  constructor(errorCode: string, description: string) {
    // The code may come from a query string, and goes on to logs and URLs.
    const code = /^[\w.-]{1,64}$/.test(errorCode) ? errorCode : 'invalid_request';
    super(`[${code}] ${description}`);
    this.errorCode = code;
  }
}

/** What a library's error says. The error is never kept as a cause, because it may hold a response with tokens. */
export function reasonOf(error: unknown): string {
  // A parser's message quotes its input.
  if (!(error instanceof Error) || error instanceof SyntaxError) return 'unreadable response';
  const { message, cause } = error;
  if (cause instanceof Response) return `${message} (status ${cause.status})`;
  return cause instanceof Error ? `${message}: ${reasonOf(cause)}` : message;
}
