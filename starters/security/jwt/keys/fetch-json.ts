import { invalidDecoder } from './key-source.js';
const MAX_BYTES = 512 * 1024;

/** Fetches a JSON object. A redirect is a failure, and no error quotes the response. */
export async function fetchJson(url: URL, signal: AbortSignal): Promise<Record<string, unknown>> {
  const headers = { accept: 'application/json, application/jwk-set+json' };
  const response = await fetch(url, { signal, headers, redirect: 'manual' });
  if (response.status !== 200) {
    await response.body?.cancel();
    throw new Error(`${url.pathname} responded with ${response.status}`);
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
    size += chunk.length;
    if (size > MAX_BYTES) throw new Error(`${url.pathname} responded with more than ${MAX_BYTES / 1024} KiB`);
    chunks.push(chunk);
  }
  const json = jsonObject(Buffer.concat(chunks));
  if (!json) throw new Error(`${url.pathname} did not return a JSON object`);
  return json;
}

/** Parses a JSON object, or returns `undefined`. The parser's error is dropped, because it quotes the input. */
export function jsonObject(bytes: Buffer): Record<string, unknown> | undefined {
  try {
    const json: unknown = JSON.parse(bytes.toString());
    return typeof json === 'object' && json !== null ? (json as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}

/** Validates a URL for fetching keys. The error calls it `subject`, because the URL may contain a password. */
export function httpUrl(text: unknown, subject: string): URL {
  const url = typeof text === 'string' && URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw invalidDecoder(`${subject} is not a plain HTTP(S) URL`, 'Write https://host/path, with no user or password.');
}
