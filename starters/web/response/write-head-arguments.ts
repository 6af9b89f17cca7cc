import type { OutgoingHttpHeader, ServerResponse } from 'node:http';

type Header = [name: string, value: OutgoingHttpHeader];

/**
 * Sets the status and headers of a call to `writeHead` on the response, where listeners can see and change them.
 * Returns the arguments without the headers.
 */
export function applyWriteHeadArguments(res: ServerResponse, args: unknown[]): unknown[] {
  res.statusCode = args[0] as number;
  if (args.length === 1) return args;
  const hasReason = typeof args[1] === 'string';
  const headers = hasReason ? args[2] : (args[2] ?? args[1]);
  if (Array.isArray(headers)) setHeaderList(res, headers);
  else for (const [name, value] of Object.entries(headers ?? {}) as Header[]) if (name) res.setHeader(name, value);
  return args.slice(0, hasReason ? 2 : 1);
}

/** The list holds pairs, or names and values in turn as `rawHeaders` does. A name may occur several times. */
function setHeaderList(res: ServerResponse, list: unknown[]): void {
  const flat = Array.isArray(list[0]) ? list.flat() : list;
  if (flat.length % 2 !== 0) throw new TypeError('The list of headers for writeHead() has a name without a value.');
  for (let at = 0; at < flat.length; at += 2) res.removeHeader(flat[at] as string);
  for (let at = 0; at < flat.length; at += 2)
    if (flat[at]) res.appendHeader(flat[at] as string, flat[at + 1] as string);
}
