import { hash } from 'node:crypto';

/** The ETag that Express gives a body, without the `Hash` object that it makes, and the collector frees, for each. */
export function weakEtag(body: Buffer): string {
  return `W/"${body.length.toString(16)}-${hash('sha1', body, 'base64').slice(0, 27)}"`;
}
