import { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import express, { type Request } from 'express';
import type { RequestMatch, RequestMatcher } from '../matchers/request-matcher.js';
import { Exchange } from './exchange.js';

/** A request that nobody sent, for asking the real matchers what they would say of it. */
export function probeRequest(method: string, url: string): Request {
  const message = Object.setPrototypeOf(new IncomingMessage(new Socket()), express.request) as Request;
  const req = Object.assign(message, { method, url, originalUrl: url, baseUrl: '' });
  // Express's own getter needs an app.
  Object.defineProperty(req, 'ip', { value: undefined, configurable: true });
  new Exchange(req, () => {}, undefined);
  return req;
}

/** Asks a matcher about a probe. A function of the app's may need what only a real request has: that counts as a mismatch. */
export function tryMatch(matcher: RequestMatcher, probe: Request): RequestMatch | undefined {
  try {
    return matcher.match(probe);
  } catch {
    return undefined;
  }
}
