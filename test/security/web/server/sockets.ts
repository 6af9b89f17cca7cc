import { once } from 'node:events';
import { SecurityContextHolder } from 'haricot/security';
import { io } from 'socket.io-client';
import { WebSocket, WebSocketServer } from 'ws';

export const OTHER_SITE = 'https://other.example';

export const caller = () => SecurityContextHolder.context.authentication?.name;

export const cookieOf = (browser) => ({ cookie: [...browser.cookies].map((pair) => pair.join('=')).join('; ') });

export const basic = (name) => ({ authorization: `Basic ${btoa(`${name}:${name}-pw`)}` });

/** A ws server that greets with the user of the request and of the context, and replies to messages with the latter. */
export function greeter(server, options = {}) {
  const seen: string[] = [];
  new WebSocketServer({ server, ...options }).on('connection', (socket, req) => {
    seen.push(req.url);
    socket.on('error', () => {}).on('message', () => socket.send(String(caller())));
    socket.send(`${req.user?.username} ${caller()}`);
  });
  return seen;
}

/** Resolves to the handshake's status and headers, and for a 101 to the socket and its first message too. */
export function handshake(url, headers = {}, options = {}) {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url, { headers, ...options }).on('error', reject);
    socket.on('unexpected-response', (_req, res) => resolve({ status: res.resume().statusCode, headers: res.headers }));
    socket.on('upgrade', ({ headers }) =>
      socket.once('message', (data) => resolve({ status: 101, headers, socket, greeting: String(data) })),
    );
  });
}

export async function reply(socket, message = 'who?') {
  socket.send(message);
  return String((await once(socket, 'message'))[0]);
}

/** Makes a socket.io server reply to `who` with the user of the handshake and of the context. */
export function tellWho(server) {
  return server.on('connection', (socket) =>
    socket.on('who', (done) => done(`${socket.request.authentication?.name} ${caller()}`)),
  );
}

/** Connects a socket.io client and asks `who`. Resolves to the reply, or to "refused". */
export async function askWho(url, transports, extraHeaders = {}, options = {}) {
  const client = io(url, { transports, extraHeaders, reconnection: false, forceNew: true, ...options });
  try {
    return await new Promise((resolve) => {
      client.on('connect_error', () => resolve('refused')).on('disconnect', () => resolve('disconnected'));
      client.emit('who', resolve);
    });
  } finally {
    client.close();
  }
}
