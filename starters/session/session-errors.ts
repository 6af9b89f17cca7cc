import { HaricotError } from 'haricot';

/** The store failed or timed out: the client may try again. */
export function storeUnavailable(what: string, cause?: unknown): HaricotError {
  const error = new HaricotError('SESSION_STORE_UNAVAILABLE', `the session store ${what}`, {
    action: 'Check that the store is running and can be reached. session.store-timeout says how long a request waits.',
    cause,
  });
  return Object.assign(error, { status: 503, headers: { 'Retry-After': '5' } });
}

/** A client can cause this, by filling a cart without end, so it is a 4xx. */
export function sessionTooLarge(size: number, limit: number): HaricotError {
  const error = new HaricotError('SESSION_TOO_LARGE', `a session would grow to ${size} characters, past ${limit}`, {
    action: 'Keep large data elsewhere and only its key in the session, or raise session.max-size.',
  });
  return Object.assign(error, { status: 413 });
}

export function nothingToReload(): HaricotError {
  return new HaricotError('SESSION_NOT_FOUND', 'the session cannot be reloaded, as the store does not have it', {
    action: 'Treat the client as one without a session: it has ended, or was never saved.',
  });
}

export function tooLateForCookie(): HaricotError {
  return new HaricotError('SESSION_AFTER_HEADERS', 'a session needs a new cookie, but the headers have been sent', {
    action: 'Write to the session, or change its id, before the response begins.',
  });
}
