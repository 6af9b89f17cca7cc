import { METHODS, validateHeaderName, validateHeaderValue } from 'node:http';
import { HaricotError } from 'haricot';
import { BasicAuthenticationFilter } from '../../web/basic/basic-authentication-filter.js';
import type { Filter } from '../../web/chain/filter.js';
import { probeRequest, tryMatch } from '../../web/chain/probe-request.js';
import { endpoint } from '../../web/matchers/path-request-matchers.js';
import { RequestMatcher } from '../../web/matchers/request-matcher.js';
import { descriptionOf, parseEndpoint } from '../description-of.js';
import type { Routing } from '../express/routing.js';
import type { Message } from './send-in-memory.js';
import type { TraceRequest } from './trace-types.js';

/** Checks what was asked for, and builds its HTTP message, still without a login. */
export function messageOf({ method: given, path, headers = {}, as, authorities, login }: TraceRequest): Message {
  const method = (given ?? (login ? 'POST' : 'GET')).toUpperCase();
  if (!METHODS.includes(method) || method === 'CONNECT') {
    throw invalid(
      `${JSON.stringify(given)} is not an HTTP method that a route can have`,
      'Use one such as GET or POST.',
    );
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
  const form = filters.flatMap(loginFormsOf).find(({ matcher }) => tryMatch(matcher, probe)?.exact);
  if (form) {
    const body = String(new URLSearchParams({ [form.username]: username, [form.password]: password, ...fields }));
    const headers = { 'content-type': 'application/x-www-form-urlencoded', 'content-length': String(body.length) };
    return { ...message, body, headers: { ...message.headers, ...headers } };
  }
  if (filters.some((filter) => filter instanceof BasicAuthenticationFilter)) {
    const authorization = `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
    return { ...message, headers: { ...message.headers, authorization } };
  }
  const logins = chains
    .flatMap((chain) => chain.filters)
    .flatMap(loginFormsOf)
    .map(({ matcher }) => matcher.description);
  throw invalid(
    'no login filter takes this request, and its chain has no HTTP Basic',
    logins.length > 0 ? `Trace ${logins.join(' or ')}.` : 'Add formLogin() or httpBasic() to the chain.',
  );
}

type ProcessingFilter = Filter & {
  requiresAuthentication?: unknown;
  usernameParameter?: string;
  passwordParameter?: string;
};

/** Where a filter takes logins, and in which fields. */
function loginFormsOf(filter: Filter): { matcher: RequestMatcher; username: string; password: string }[] {
  const { loginFields, endpoints = [] } = descriptionOf(filter);
  // A filter on the base class takes logins without saying so, and its matcher may be one that no text can express.
  const {
    requiresAuthentication: matcher,
    usernameParameter = 'username',
    passwordParameter = 'password',
  } = filter as ProcessingFilter;
  if (matcher instanceof RequestMatcher) {
    return [{ username: usernameParameter, password: passwordParameter, ...loginFields, matcher }];
  }
  if (!loginFields) return [];
  return endpoints
    .flatMap(parseEndpoint)
    .map(({ methods = ['POST'], path }) => ({ ...loginFields, matcher: endpoint(methods, path) }));
}

function invalid(reason: string, action: string): HaricotError {
  return new HaricotError('INVALID_TRACE', `the request cannot be traced: ${reason}`, { action });
}
