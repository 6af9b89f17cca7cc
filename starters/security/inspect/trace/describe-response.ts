import { STATUS_CODES, type IncomingMessage } from 'node:http';
import type { Trace, TracedChain } from './trace-types.js';
import type { TracedRequest } from './traced-request.js';

export function describeResponse(
  traced: TracedRequest,
  chains: TracedChain[],
  response: IncomingMessage,
): Trace['answer'] {
  const { reached, exchange } = traced;
  if (reached && exchange?.forwarded) {
    const location = masked(reached.url);
    const summary = `The request is forwarded to ${location}, with the status ${reached.status}.`;
    return { outcome: 'forwarded', status: reached.status, location, summary };
  }
  if (reached) {
    if (!exchange) return outsideSecurity();
    if (chains.length === 0) return { outcome: 'app', summary: 'No chain matches, so it reaches the app unguarded.' };
    const isIgnored = chains.every(({ filters }) => filters.length === 0);
    return {
      outcome: 'app',
      summary: `Security ${isIgnored ? 'ignores it, so it goes' : 'lets it through'} to the app.`,
    };
  }

  const status = response.statusCode!;
  const location = response.headers.location && masked(response.headers.location);
  const filter = chains.at(-1)?.filters.find(({ outcome }) => outcome === 'answered');
  const withoutChain = exchange ? 'The firewall' : 'Middleware before security';
  const who = filter?.name ?? (chains.length > 0 ? 'An error handler' : withoutChain);
  const summary =
    `${who} answers ${status} ${STATUS_CODES[status] ?? ''}`.trim() + (location ? `, to ${location}` : '.');
  return { outcome: 'answered', status, ...(location && { location }), summary };
}

export function outsideSecurity(): Trace['answer'] {
  return { outcome: 'app', summary: 'It reaches the app unguarded: security is mounted later, or under another path.' };
}

/** Any value in a query or a fragment may be a secret. */
export function masked(url: string): string {
  return url.replace(/[?#].*/s, (query) => query.replace(/=[^&]+/g, '=***'));
}
