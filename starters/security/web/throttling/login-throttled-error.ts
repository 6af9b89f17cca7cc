/**
 * Too many logins have failed for this account or from this address, so the credentials were not checked.
 * It is not an `AuthenticationException`: unless it is caught, the response is 429 and `Retry-After`.
 */
export class LoginThrottledError extends Error {
  override readonly name = 'LoginThrottledError';
  readonly status = 429;
  readonly headers: { 'Retry-After': string };

  constructor(readonly retryAfterSeconds: number) {
    super(`Too many failed logins. Try again in ${inWords(retryAfterSeconds)}.`);
    this.headers = { 'Retry-After': String(retryAfterSeconds) };
  }
}

function inWords(seconds: number): string {
  if (seconds > 90) return `${Math.ceil(seconds / 60)} minutes`;
  return seconds === 1 ? '1 second' : `${seconds} seconds`;
}
