import { invalidDecoder } from '../invalid-decoder.js';

/** Validates a URL for fetching keys. The error calls it `subject`, because the URL may contain a password. */
export function httpUrl(text: unknown, subject: string): URL {
  const url = typeof text === 'string' && URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw invalidDecoder(`${subject} is not a plain HTTP(S) URL`, 'Write https://host/path, with no user or password.');
}
