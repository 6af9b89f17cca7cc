// A load generator on plain sockets, light enough to leave the server as the limit. It only ever speaks to loopback.
import { once } from 'node:events';
import { connect } from 'node:net';

/** One kept-alive connection, with one request at a time. */
export class Connection {
  #socket;
  #received = '';
  #waiting;

  static async open(port) {
    const connection = new Connection();
    const socket = (connection.#socket = connect({ port, host: '127.0.0.1', noDelay: true }));
    socket.on('data', (bytes) => connection.#read(bytes.toString('latin1')));
    socket
      .on('error', () => {})
      .on('close', () => connection.#waiting?.reject(new Error('The connection was closed.')));
    await once(socket, 'connect');
    return connection;
  }

  send(request) {
    this.#socket.write(request, 'latin1');
    return new Promise((resolve, reject) => (this.#waiting = { resolve, reject }));
  }

  close() {
    this.#waiting = undefined;
    this.#socket.destroy();
  }

  #read(text) {
    const received = (this.#received += text);
    const split = received.indexOf('\r\n\r\n');
    if (split < 0) return;
    const head = received.slice(0, split);
    const body = received.slice(split + 4);
    const length = /content-length: (\d+)/i.exec(head)?.[1];
    if (length === undefined ? !body.endsWith('0\r\n\r\n') : body.length < Number(length)) return;
    this.#received = '';
    this.#waiting.resolve({ status: Number(head.slice(9, 12)), head, body });
  }
}

export function get(path, cookie) {
  return `GET ${path} HTTP/1.1\r\nHost: localhost\r\nAccept: text/html\r\n${cookie ? `Cookie: ${cookie}\r\n` : ''}\r\n`;
}

export function post(path, cookie, fields) {
  const body = String(new URLSearchParams(fields));
  const headers = `Cookie: ${cookie}\r\nContent-Type: application/x-www-form-urlencoded\r\nContent-Length: ${body.length}`;
  return `POST ${path} HTTP/1.1\r\nHost: localhost\r\nAccept: text/html\r\n${headers}\r\n\r\n${body}`;
}

export const cookieOf = ({ head }) => /set-cookie: ([^;]*)/i.exec(head)?.[1];

export function check(response, status, body) {
  if (response.status === status && (body === undefined || response.body === body)) return response;
  throw new Error(`Expected ${status} ${body ?? ''}, and got ${response.status} ${response.body.slice(0, 200)}`);
}

/** Fetches the form and posts it, as a browser does. Resolves to the session's cookie. */
export async function logIn(connection, username = 'ada') {
  const form = check(await connection.send(get('/login')), 200);
  const fields = { username, password: 'secret', _csrf: /name="_csrf" value="([^"]*)"/.exec(form.body)[1] };
  const answer = check(await connection.send(post('/login', cookieOf(form), fields)), 302);
  if (!/location: \/\r?$/im.test(answer.head)) throw new Error('The login was refused.');
  return cookieOf(answer);
}

/** Signs up with better-auth, which also logs in. Resolves to the session's cookie. */
export async function signUp(connection, name = 'ada') {
  const body = JSON.stringify({ name, email: `${name}@example.com`, password: 'a long secret' });
  const headers = `Origin: http://localhost\r\nContent-Type: application/json\r\nContent-Length: ${body.length}`;
  const request = `POST /api/auth/sign-up/email HTTP/1.1\r\nHost: localhost\r\n${headers}\r\n\r\n${body}`;
  return cookieOf(check(await connection.send(request), 200));
}

/** Repeats `step` on each of several connections while `goOn` holds. Resolves to the steps a second. */
export async function drive(port, connections, goOn, step) {
  const open = await Promise.all(Array.from({ length: connections }, () => Connection.open(port)));
  const began = performance.now();
  let count = 0;
  try {
    await Promise.all(
      open.map(async (connection) => {
        while (goOn(count)) await step(connection, count++);
      }),
    );
  } finally {
    for (const connection of open) connection.close();
  }
  return count / ((performance.now() - began) / 1000);
}

export function forSeconds(seconds) {
  const end = performance.now() + seconds * 1000;
  return () => performance.now() < end;
}
