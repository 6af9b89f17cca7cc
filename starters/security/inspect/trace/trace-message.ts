import { METHODS, validateHeaderName, validateHeaderValue } from 'node:http';
import { HaricotError } from 'haricot';
import { BasicAuthenticationFilter } from '../../web/basic/basic-authentication-filter.js';
import { probeRequest } from '../../web/chain/probe-request.js';
import { AbstractAuthenticationProcessingFilter } from '../../web/login/abstract-authentication-processing-filter.js';
import type { Routing } from '../express/routing.js';
import { tryMatch } from '../../web/chain/probe-request.js';
import type { Message } from './send-in-memory.js';
import type { TraceRequest } from './trace-types.js';

/** Checks what was asked for, and makes the HTTP message of it, still without a login. */
export function messageOf({ method: given, path, headers = {}, as, authorities, login }: TraceRequest): Message {
  const method = (given ?? (login ? 'POST' : 'GET')).toUpperCase();
  if (!METHODS.includes(method) || method === 'CONNECT') {
    throw invalid(`${JSON.stringify(given)} is no HTTP method that a route can have`, 'Use one such as GET or POST.');
  }
  if (typeof path !== 'string' || !path.startsWith('/')) {
    throw invalid('the path does not start with a slash', 'Give a path without a host, such as /admin.');
  }
  if (as !== undefined && login) throw invalid('it has both a user and a login', 'Trace one at a time.');
  if (as === '') throw invalid('the name of the user is empty', 'Name one, or leave it out for an anonymous caller.');
  if (authorities && as === undefined) throw invalid('it has authorities but no user', 'Name the user too, with "as".');

  const lowerCased: Record<string, string> = { host: 'localhost' };
  for (const [index, [name, value]] of Object.entries(headers).entries()) {
    try {
      validateHeaderName(name);
      validateHeaderValue(name, value);
    } catch {
      throw invalid(`header ${index + 1} is not valid in HTTP`, 'Use a name without spaces, and one line of ASCII.');
    }
    lowerCased[name.toLowerCase()] = value;
  }
  return { method, path: path.replace(/#.*/s, '').replace(/[^!-~]+/g, encodeURI), headers: lowerCased };
}

/** Adds the credentials in the way that the request's chain takes them. `url` is relative to security's prefix. */
export function withLogin(
  message: Message,
  { username, password, fields }: NonNullable<TraceRequest['login']>,
  url: string,
  { app, proxy: { chains } }: Routing,
): Message {
  const probe = Object.assign(probeRequest(message.method, url), { app, headers: message.headers });
  const filters = chains.find(({ matcher }) => tryMatch(matcher, probe))?.filters ?? [];
  const form = filters.find(
    (filter) =>
      filter instanceof AbstractAuthenticationProcessingFilter && tryMatch(filter.requiresAuthentication, probe)?.exact,
  ) as { usernameParameter?: string; passwordParameter?: string } | undefined;
  if (form) {
    const { usernameParameter = 'username', passwordParameter = 'password' } = form;
    const body = String(
      new URLSearchParams({ [usernameParameter]: username, [passwordParameter]: password, ...fields }),
    );
    const headers = { 'content-type': 'application/x-www-form-urlencoded', 'content-length': String(body.length) };
    return { ...message, body, headers: { ...message.headers, ...headers } };
  }
  if (filters.some((filter) => filter instanceof BasicAuthenticationFilter)) {
    const authorization = `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
    return { ...message, headers: { ...message.headers, authorization } };
  }
  const logins = chains
    .flatMap((chain) => chain.filters)
    .filter((filter) => filter instanceof AbstractAuthenticationProcessingFilter)
    .map((filter) => filter.requiresAuthentication.description);
  throw invalid(
    'no login filter takes this request, and its chain has no HTTP Basic',
    logins.length > 0 ? `Trace ${logins.join(' or ')}.` : 'Add formLogin() or httpBasic() to the chain.',
  );
}

function invalid(reason: string, action: string): HaricotError {
  return new HaricotError('INVALID_TRACE', `the request cannot be traced: ${reason}`, { action });
}
