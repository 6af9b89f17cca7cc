import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { request, type IncomingMessage, type RequestListener, type Server, type ServerResponse } from 'node:http';
import { duplexPair } from 'node:stream';
import { HaricotError } from 'haricot';

export interface Message {
  method: string;
  path: string;
  headers: Record<string, string>;
  body?: string;
}

const TIMEOUT_SECONDS = 30;

/** Node publishes a request here before it emits it. A `request` listener would see it only after the filters. */
const REQUEST_START = 'http.server.request.start';

/**
 * Sends a request to a server that need not listen, over a socket in memory. It seems to come from 127.0.0.1.
 *
 * @param prepare sees the request before the server's own listener does
 */
export async function sendInMemory(
  message: Message,
  server: Server,
  prepare: RequestListener,
): Promise<IncomingMessage> {
  const [clientSide, serverSide] = duplexPair();
  const ignore = (): unknown => serverSide;
  Object.assign(serverSide, {
    remoteAddress: '127.0.0.1',
    setTimeout: ignore,
    setNoDelay: ignore,
    setKeepAlive: ignore,
  });
  serverSide.once('close', () => clientSide.push(null));
  const onRequest = (published: unknown): void => {
    const { request: req, response: res } = published as { request: IncomingMessage; response: ServerResponse };
    // A traced request is known by its socket, which no client can choose.
    if (req.socket === serverSide) prepare(req, res);
  };
  subscribe(REQUEST_START, onRequest);
  server.emit('connection', serverSide);

  const { body, ...options } = message;
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const fail = (reason: string): void =>
        reject(
          new HaricotError('NO_ANSWER', `the traced request got no response: ${reason}`, {
            action: 'Each filter must respond or return chain(), and each middleware must respond or call next().',
          }),
        );
      timer = setTimeout(() => fail(`${TIMEOUT_SECONDS} seconds have passed`), TIMEOUT_SECONDS * 1000);
      request({ ...options, createConnection: () => clientSide }, resolve)
        .on('error', () => fail('its connection was closed'))
        .end(body);
    });
  } finally {
    unsubscribe(REQUEST_START, onRequest);
    clearTimeout(timer);
    clientSide.destroy();
    serverSide.destroy();
  }
}
