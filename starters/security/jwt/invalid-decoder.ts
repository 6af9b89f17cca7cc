import { HaricotError } from 'haricot';

export function invalidDecoder(reason: string, action: string): HaricotError {
  return new HaricotError('INVALID_JWT_DECODER', `a JwtDecoder cannot be created: ${reason}`, { action });
}
