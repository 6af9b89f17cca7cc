import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { ApplicationContext } from 'haricot';
import { OneTimeTokenService } from 'haricot/ott';
import { trace, type Trace } from 'haricot/security/inspect';
import { WebServer } from 'haricot/web';

const REQUESTS = {
  form: { method: 'POST', path: '/login' },
  basic: { method: 'GET', path: '/api' },
  link: { method: 'POST', path: '/login/ott' },
};

export type LoginMethod = keyof typeof REQUESTS;
export const LOGIN_METHODS: readonly unknown[] = Object.keys(REQUESTS);

/** Follows a login through the app's filters. For a link, the password is its token. */
export async function tryLogin(
  context: ApplicationContext,
  method: LoginMethod,
  login: { username: string; password: string },
): Promise<Trace> {
  const result = await trace(context, { ...REQUESTS[method], login });
  // A trace spends no token, and a link must work only once.
  if (method === 'link')
    await (await context.getBeanProvider(OneTimeTokenService).getIfAvailable())?.consume(login.password);
  return result;
}

/**
 * Sends the login page's form that requests a link, and returns the link that the program sent, if any.
 * A trace generates no token, so the app is served on loopback for these two requests.
 */
export async function requestLink(
  context: ApplicationContext,
  outbox: string[],
  username: string,
): Promise<{ status: number; link?: string }> {
  const app = context.getBean(WebServer).server;
  const server = createServer((req, res) => app.emit('request', req, res)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  let status: number;
  try {
    status = await sendForm(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, username);
  } finally {
    server.close().closeAllConnections();
    await once(server, 'close');
  }
  return { status, link: outbox.pop() };
}

async function sendForm(origin: string, username: string): Promise<number> {
  const page = await fetch(`${origin}/login`, { headers: { accept: 'text/html' } });
  const _csrf = /name="_csrf"[^>]*value="([^"]*)"/.exec(await page.text())?.[1] ?? '';
  const cookies = page.headers.getSetCookie().map((cookie) => cookie.split(';')[0]);
  const response = await fetch(`${origin}/ott/generate`, {
    method: 'POST',
    headers: { accept: 'text/html', cookie: cookies.join('; ') },
    body: new URLSearchParams({ username, _csrf }),
    redirect: 'manual',
  });
  await response.text();
  return response.status;
}
