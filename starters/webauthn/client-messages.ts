import type { Request } from 'express';

/** Below the size of a MySQL `blob`, and far above that of a real credential. */
const BODY_LIMIT = 60 * 1024;

/** The width of Spring's column. */
const CREDENTIAL_ID = /^[\w-]{1,1000}$/;

/** A browser's `PublicKeyCredential`. Only what we read ourselves is checked here; the library checks the rest. */
export interface ClientCredential {
  readonly id: string;
  readonly challenge: string;
  readonly origin: string;
  readonly response: Record<string, unknown>;
  /** The whole credential, as it was sent. */
  readonly json: unknown;
}

/** The fields of a JSON body, whether or not a parser has read it. A malformed or oversized body has none. */
export async function readJson(req: Request): Promise<Record<string, unknown>> {
  // Another site can post a form or plain text without a preflight, but not JSON.
  if (!req.is('json')) return {};
  if (req.readableEnded) {
    const text = textOf(req.body);
    return text.length > BODY_LIMIT ? {} : parse(text);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of req.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > BODY_LIMIT) break;
    chunks.push(chunk);
  }
  req.resume();
  return size > BODY_LIMIT ? {} : parse(Buffer.concat(chunks).toString());
}

/** `undefined` if it is malformed, or was created inside another site's frame. */
export function toCredential(json: unknown): ClientCredential | undefined {
  const { id, response: given } = fieldsOf(json);
  const response = fieldsOf(given);
  if (!isCredentialId(id) || typeof response.clientDataJSON !== 'string') return undefined;
  const { challenge, origin, crossOrigin } = parse(Buffer.from(response.clientDataJSON, 'base64url').toString());
  if (typeof challenge !== 'string' || typeof origin !== 'string' || crossOrigin) return undefined;
  return { id, challenge, origin, response, json };
}

export function isCredentialId(value: unknown): value is string {
  return typeof value === 'string' && CREDENTIAL_ID.test(value);
}

export function fieldsOf(value: unknown): Record<string, unknown> {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {};
}

function textOf(body: unknown): string {
  try {
    return typeof body === 'string' || Buffer.isBuffer(body) ? String(body) : JSON.stringify(body ?? {});
  } catch {
    // JSON can be parsed at a depth that overflows the stack of `stringify`.
    return '';
  }
}

function parse(text: string): Record<string, unknown> {
  try {
    return fieldsOf(JSON.parse(text));
  } catch {
    return {};
  }
}
