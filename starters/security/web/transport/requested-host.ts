import type { Request } from 'express';
import { hostOf } from '../chain/express-versions.js';

export interface RequestedHost {
  readonly name: string;
  readonly port: number | undefined;
}

type TrustsProxy = (address: string | undefined, hop: number) => boolean;

/** The host and port that the client asked for, as a trusted proxy reports them. `undefined` if they are malformed. */
export function requestedHost(req: Request): RequestedHost | undefined {
  const host = /^([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?$/i.exec(hostOf(req) ?? '');
  if (!host) return undefined;
  const port = forwardedPort(req) ?? host[2];
  return { name: host[1]!, port: port === undefined ? undefined : Number(port) };
}

/** Express reads a trusted proxy's host and protocol, but not its port. */
function forwardedPort(req: Request): string | undefined {
  const port = /^\d{1,5}(?=\s*,|$)/.exec(req.get('X-Forwarded-Port') ?? '')?.[0];
  return port && (req.app.get('trust proxy fn') as TrustsProxy)(req.socket.remoteAddress, 0) ? port : undefined;
}
