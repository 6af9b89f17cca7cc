import type { Request } from 'express';
import { getParameter } from 'haricot/security';

const MAX_JSON_BYTES = 16 * 1024;
const NAMES = ['email', 'password', 'token', 'session'] as const;

/** The fields of the account forms. A missing one is empty. */
export type FormFields = Record<(typeof NAMES)[number], string>;

/** What is wrong with a form, to show to its user. */
export class FormProblem extends Error {
  constructor(
    message: string,
    readonly field?: string,
    readonly status = 400,
  ) {
    super(message);
  }
}

export function queryOf({ url }: Request): URLSearchParams {
  return new URLSearchParams(/\?(.*)/.exec(url)?.[1]);
}

/** Reads a form or a JSON body. In JSON, a field that is not a string is a problem, and is never converted. */
export async function readFields(req: Request): Promise<FormFields> {
  const query = queryOf(req);
  if (query.has('password')) throw new FormProblem('Send the password in the body, not in the URL.', 'password');
  const json = req.is(['json', '+json']) ? await readJson(req) : undefined;
  const fields = {} as FormFields;
  for (const name of NAMES) {
    const value = (json ? (json[name] ?? query.get(name)) : await getParameter(req, name)) ?? '';
    if (typeof value !== 'string') throw new FormProblem(`The field "${name}" must be a string.`, name);
    fields[name] = value;
  }
  return fields;
}

async function readJson(req: Request): Promise<Record<string, unknown>> {
  let body: unknown = req.readableEnded || req.body !== undefined ? (req.body ?? '') : await readBytes(req);
  if (typeof body === 'string' || Buffer.isBuffer(body)) {
    try {
      body = JSON.parse(String(body) || '{}');
    } catch {
      throw new FormProblem('The body is not valid JSON.');
    }
  }
  if (typeof body !== 'object' || !body || Array.isArray(body)) throw new FormProblem('Send a JSON object.');
  return body as Record<string, unknown>;
}

async function readBytes(req: Request): Promise<Buffer> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of req.iterator({ destroyOnReturn: false })) {
    bytes = Buffer.concat([bytes, chunk as Buffer]);
    if (bytes.length > MAX_JSON_BYTES) break;
  }
  if (bytes.length <= MAX_JSON_BYTES) return bytes;
  req.resume();
  throw new FormProblem(`The body may have ${MAX_JSON_BYTES} bytes.`, undefined, 413);
}
