import { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { SecurityContextHolder, type SecurityContext } from '../../core/context/security-context-holder.js';

/** Runs the events of an upgraded socket, and so its messages, as the user of its handshake. */
export function bindSocketToContext(socket: Socket, context: SecurityContext): void {
  bind(socket, context);
  // ws decompresses all sockets' messages in one queue, where a job runs in the context of the one before it. So its
  // WebSocket is bound too. It stores that on the socket under a symbol, just before it listens for data.
  socket.on('newListener', function bindWebSocket(event) {
    if (event !== 'data') return;
    const key = Object.getOwnPropertySymbols(socket).find(({ description }) => description === 'websocket');
    const webSocket: unknown = key && Reflect.get(socket, key);
    if (!(webSocket instanceof EventEmitter)) return;
    socket.off('newListener', bindWebSocket);
    bind(webSocket as EventEmitter, context);
  });
}

function bind(emitter: EventEmitter, context: SecurityContext): void {
  const emit = emitter.emit.bind(emitter);
  emitter.emit = (...args: Parameters<typeof emit>) => SecurityContextHolder.run(context, () => emit(...args));
}
