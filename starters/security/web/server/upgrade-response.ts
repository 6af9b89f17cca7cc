import { ServerResponse, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';

type Writer = (...args: unknown[]) => unknown;

const SWITCHING_PROTOCOLS = 101;

/** Node gives an upgrade a socket and no response. This is the response that sessions and filters need. */
export class UpgradeResponse {
  readonly response: ServerResponse;
  private onAccepted: (() => void) | undefined;

  /** Closes the connection instead if the client sent the upgrade before an earlier response had ended. */
  static open(req: IncomingMessage, socket: Socket): UpgradeResponse | undefined {
    // Node has removed its own listener, and an error with none would end the process.
    socket.on('error', () => socket.destroy());
    try {
      return new UpgradeResponse(req, socket);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_HTTP_SOCKET_ASSIGNED') throw error;
      socket.destroy();
      return undefined;
    }
  }

  private constructor(
    req: IncomingMessage,
    private readonly socket: Socket,
  ) {
    const res = (this.response = new ServerResponse(req));
    res.shouldKeepAlive = false;
    res.assignSocket(socket);
    res.once('finish', () => socket.destroySoon());
    socket.on('drain', this.forwardDrain);

    // Middleware wraps this in turn, so it is called last: when the session has been saved.
    const end = res.end.bind(res) as Writer;
    res.end = (...args: unknown[]) => {
      if (this.onAccepted && res.statusCode === SWITCHING_PROTOCOLS) this.detach(this.onAccepted);
      else end(...args);
      return res;
    };
  }

  /**
   * Ends the response without sending it, which saves the session, and then calls `onAccepted` with the socket free.
   * If the session cannot be saved, the client gets that error instead.
   */
  accept(onAccepted: () => void): void {
    this.onAccepted = onAccepted;
    this.response.statusCode = SWITCHING_PROTOCOLS;
    this.response.end();
  }

  private readonly forwardDrain = (): void => void this.response.emit('drain');

  private detach(onAccepted: () => void): void {
    const { response, socket } = this;
    // Cookies are set as the headers are written.
    if (!response.headersSent) response.writeHead(SWITCHING_PROTOCOLS);
    // Leave the stack of the middleware that called end().
    process.nextTick(() => {
      if (socket.destroyed || socket.readableEnded) return void socket.destroy();
      socket.off('drain', this.forwardDrain);
      response.detachSocket(socket);
      response.emit('close');
      addCookies(socket, [response.getHeader('set-cookie') ?? []].flat().map(String));
      onAccepted();
    });
  }
}

/** A listener writes its response to the socket as text. This adds the cookies after that text's status line. */
function addCookies(socket: Socket, cookies: readonly string[]): void {
  if (cookies.length === 0) return;
  const lines = cookies.map((cookie) => `Set-Cookie: ${cookie}\r\n`).join('');
  let isPending = true;
  const withCookies = (chunk: unknown): unknown => {
    if (!isPending || !(typeof chunk === 'string' || chunk instanceof Uint8Array)) return chunk;
    const at = (typeof chunk === 'string' ? chunk : Buffer.from(chunk)).indexOf('\n') + 1;
    if (at === 0) return chunk;
    isPending = false;
    if (typeof chunk === 'string') return chunk.slice(0, at) + lines + chunk.slice(at);
    return Buffer.concat([chunk.subarray(0, at), Buffer.from(lines, 'latin1'), chunk.subarray(at)]);
  };
  const writers = socket as unknown as Record<'write' | 'end', Writer>;
  for (const method of ['write', 'end'] as const) {
    const send = writers[method].bind(socket);
    writers[method] = (chunk, ...rest) => send(withCookies(chunk), ...rest);
  }
}
