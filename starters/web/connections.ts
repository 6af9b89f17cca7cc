import type { Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { UnfinishedResponses } from './unfinished-responses.js';

const POLL_MILLIS = 10;

/** Knows a server's connections and the last response on each, so that it can close them without cutting one short. */
export class Connections {
  private readonly responses = new Map<Socket, ServerResponse | undefined>();
  /** The TCP connections beneath TLS, which include those still in their handshake. */
  private readonly transports = new Set<Socket>();
  private readonly unfinished = new UnfinishedResponses();
  private draining = false;

  constructor(
    private readonly server: Server,
    isTls: boolean,
  ) {
    if (isTls) {
      server.on('connection', (socket) => {
        this.transports.add(socket);
        socket.once('close', () => this.transports.delete(socket));
      });
    }
    server.on(isTls ? 'secureConnection' : 'connection', (socket: Socket) => {
      this.responses.set(socket, undefined);
      socket.once('close', () => {
        const res = this.responses.get(socket);
        if (res) this.unfinished.add(res);
        this.responses.delete(socket);
      });
    });
    // close() calls this. Node's own spares a connection that has sent nothing yet, and cuts a response that has
    // ended but is still on its way to a slow client.
    server.closeIdleConnections = () => this.closeIdle();
  }

  track(res: ServerResponse): void {
    const { socket } = res.req;
    // With pipelining, the previous request may still be running.
    const previous = this.responses.get(socket);
    if (previous && previous !== res) this.unfinished.add(previous);
    if (!socket.destroyed) this.responses.set(socket, res);
    if (this.draining) res.shouldKeepAlive = false;
  }

  /** Forgets a response that another listener has taken over, such as a long poll, which would hold up the shutdown. */
  release(res: ServerResponse): void {
    const { socket } = res.req;
    if (this.responses.get(socket) === res) this.responses.set(socket, undefined);
  }

  /** Notes that no handler is left to end a response whose connection has closed. */
  discard(res: ServerResponse): void {
    this.unfinished.ignore(res);
  }

  /**
   * Closes the port, then each connection as it falls idle, and waits for the handlers whose clients have left.
   * Resolves to the number of requests that the time limit cut off.
   */
  async drain(limitMillis: number): Promise<number> {
    this.draining = true;
    for (const res of this.responses.values()) if (res && !res.headersSent) res.shouldKeepAlive = false;

    const deadline = performance.now() + limitMillis;
    let cutOff: number | undefined;
    const poll = setInterval(() => {
      this.closeIdle();
      if (performance.now() < deadline) return;
      const running = this.unfinished.countAbandoned() + this.closeAll();
      cutOff ??= running;
    }, POLL_MILLIS);
    await new Promise((closed) => this.server.close(closed));
    // The server closes before its last sockets have said that they did.
    while (cutOff === undefined && this.responses.size + this.unfinished.countAbandoned() > 0) await sleep(POLL_MILLIS);
    clearInterval(poll);
    return cutOff ?? 0;
  }

  private closeIdle(): void {
    for (const [socket, res] of this.responses) if (!res || res.writableFinished) socket.destroy();
    if (this.draining && this.responses.size === 0) for (const socket of this.transports) socket.destroy();
  }

  private closeAll(): number {
    const open = [...this.responses.keys()].filter((socket) => !socket.destroyed);
    for (const socket of open) socket.destroy();
    return open.length;
  }
}
