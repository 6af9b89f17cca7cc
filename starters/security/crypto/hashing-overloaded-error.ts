/** The hashing queue is full. This is not a failed login: Express responds with 503 and `Retry-After`. */
export class HashingOverloadedError extends Error {
  override readonly name = 'HashingOverloadedError';
  readonly status = 503;
  readonly headers = { 'Retry-After': '1' };

  constructor() {
    super('Too many passwords are waiting to be hashed. Try again in a moment.');
  }
}
