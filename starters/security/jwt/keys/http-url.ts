import { invalidDecoder } from '../invalid-decoder.js';

/** An address that keys may be fetched from. The error names it as `subject`, since it may hold a password. */
export function httpUrl(text: unknown, subject: string): URL {
  const url = typeof text === 'string' && URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw invalidDecoder(`${subject} is no plain HTTP address`, 'Write https://host/path, with no user or password.');
}
