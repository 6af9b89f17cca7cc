import type { Request } from 'express';
import { exchangeOf, queryOf } from '../chain/exchange.js';
import { peekBody } from './peek-body.js';

/** How much of a form or JSON body is searched for parameters. */
const BODY_LIMIT = 1024 * 1024;

/** The same for an upload, whose fields must come before its files. */
const MULTIPART_LIMIT = 64 * 1024;

/** The fields of a request's body. */
export type RequestParameters = (name: string) => string | undefined;

/**
 * A parameter from the query, else from a form or JSON body. It needs no body parser, and leaves the body to be read
 * again. Of a repeated parameter it gives the first; one that is an object counts as missing.
 *
 * @example
 * ```ts
 * const code = await getParameter(req, 'code');
 * ```
 */
export async function getParameter(req: Request, name: string): Promise<string | undefined> {
  const query = new URLSearchParams(queryOf(req.url));
  return query.get(name) ?? (await (exchangeOf(req).parameters ??= bodyParameters(req)))(name);
}

async function bodyParameters(req: Request): Promise<RequestParameters> {
  const kind = req.is(['urlencoded', 'json', '+json', 'multipart/form-data']);
  if (!kind || !hasBody(req)) return () => undefined;
  if (req.readableDidRead || req.readableEnded) {
    const parsed: unknown = req.body;
    return typeof parsed === 'string' || Buffer.isBuffer(parsed) ? parse(kind, String(parsed), req) : fieldsOf(parsed);
  }
  if ((req.headers['content-encoding'] ?? 'identity') !== 'identity') return () => undefined;

  const isUpload = kind === 'multipart/form-data';
  const { bytes, complete } = await peekBody(req, isUpload ? MULTIPART_LIMIT : BODY_LIMIT);
  if (complete || isUpload) return parse(kind, bytes.toString(), req);
  // A long form may still have the field near its start. Its last field is cut short, and is left out.
  const start = kind === 'urlencoded' ? bytes.toString('utf8', 0, Math.max(bytes.lastIndexOf('&'), 0)) : '';
  const fields = parse(kind, start, req);
  return (name) => fields(name) ?? tooLarge();
}

function hasBody({ headers }: Request): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

function parse(kind: string, text: string, req: Request): RequestParameters {
  if (kind === 'multipart/form-data') return multipartFields(text, req.headers['content-type']!);
  if (kind === 'urlencoded') {
    const form = new URLSearchParams(text);
    return (name) => form.get(name) ?? undefined;
  }
  try {
    return fieldsOf(JSON.parse(text));
  } catch {
    return () => undefined;
  }
}

function fieldsOf(body: unknown): RequestParameters {
  return (name) => {
    if (typeof body !== 'object' || !body || !Object.hasOwn(body, name)) return undefined;
    const field = (body as Record<string, unknown>)[name];
    const value: unknown = Array.isArray(field) ? field[0] : field;
    return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
      ? String(value)
      : undefined;
  };
}

function multipartFields(text: string, contentType: string): RequestParameters {
  const boundary = /boundary="?([^";]+)/i.exec(contentType)?.[1];
  const parts = boundary ? `\r\n${text}`.split(`\r\n--${boundary}`).slice(1, -1) : [];
  return (name) => {
    for (const part of parts) {
      const end = part.indexOf('\r\n\r\n');
      const head = part.slice(0, Math.max(end, 0));
      const field = /;\s*name=(?:"([^"]*)"|([^\s;]+))/i.exec(head);
      if ((field?.[1] ?? field?.[2]) === name && !/;\s*filename/i.test(head)) return part.slice(end + 4);
    }
    return undefined;
  };
}

function tooLarge(): never {
  const message = `A body may have ${BODY_LIMIT} bytes before the fields that security needs.`;
  throw Object.assign(new Error(message), { status: 413, expose: true });
}
