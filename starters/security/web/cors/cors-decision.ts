import type { Request } from 'express';
import type { CorsConfiguration } from './cors-configuration.js';
import { matchesOriginPattern } from './origin-pattern.js';

/** The headers that allow a request from another origin, or the reason to reject it. */
export type CorsDecision = { headers: Record<string, string> } | { rejection: string };

export function isPreflight(req: Request): boolean {
  return req.method === 'OPTIONS' && req.headers['access-control-request-method'] !== undefined;
}

export function decideCors(req: Request, origin: string, cors: CorsConfiguration): CorsDecision {
  const allowedOrigin = allowOrigin(origin, cors);
  if (!allowedOrigin) return { rejection: `the origin ${JSON.stringify(origin)} is not allowed` };

  const preflight = isPreflight(req);
  const method = preflight ? req.get('Access-Control-Request-Method')! : req.method;
  const listed = cors.allowedMethods?.length ? cors.allowedMethods : ['GET', 'HEAD'];
  const methods = listed.includes('*') ? [method] : listed;
  if (!methods.includes(method)) return { rejection: `the method ${JSON.stringify(method)} is not allowed` };

  const headers: Record<string, string> = { 'Access-Control-Allow-Origin': allowedOrigin };
  if (cors.exposedHeaders?.length) headers['Access-Control-Expose-Headers'] = cors.exposedHeaders.join(', ');
  if (cors.allowCredentials) headers['Access-Control-Allow-Credentials'] = 'true';
  if (cors.allowPrivateNetwork && req.get('Access-Control-Request-Private-Network') === 'true') {
    headers['Access-Control-Allow-Private-Network'] = 'true';
  }
  if (!preflight) return { headers };

  // If only some of the requested headers are allowed, the browser blocks the request itself.
  const requested = req.get('Access-Control-Request-Headers')?.match(/[^\s,]+/g) ?? [];
  const granted = requested.filter((name) => cors.allowedHeaders?.some((each) => each === '*' || isSame(each, name)));
  if (granted.length > 0) headers['Access-Control-Allow-Headers'] = granted.join(', ');
  else if (requested.length > 0) return { rejection: `the headers ${JSON.stringify(requested)} are not allowed` };
  headers['Access-Control-Allow-Methods'] = methods.join(',');
  if (cors.maxAge !== undefined) headers['Access-Control-Max-Age'] = String(cors.maxAge);
  return { headers };
}

function allowOrigin(origin: string, cors: CorsConfiguration): string | undefined {
  if (cors.allowedOrigins?.includes('*')) return '*';
  const wanted = plain(origin);
  const isAllowed =
    cors.allowedOrigins?.some((each) => plain(each) === wanted) ||
    cors.allowedOriginPatterns?.some((pattern) => matchesOriginPattern(plain(pattern), wanted));
  return isAllowed ? origin : undefined;
}

function plain(origin: string): string {
  return (origin.endsWith('/') ? origin.slice(0, -1) : origin).toLowerCase();
}

function isSame(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}
