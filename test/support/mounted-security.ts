import { once } from 'node:events';
import { defineBean } from 'haricot';
import { HttpSecurity, secure, SecurityFilterChain, UserDetailsService } from 'haricot/security';
import { Browser } from './browser.js';
import { user, usersOf } from './secured-app.js';

/** Starts `secure()` with the admin ada and the user bob, and serves apps on loopback, until the test ends. */
export function useMountedSecurity() {
  const closers = [];
  const log: string[] = [];
  afterEach(async () => {
    await Promise.all(closers.splice(0).map((close) => close()));
    log.length = 0;
  });
  const keep = (_fields, line) => log.push(line);
  return {
    log,
    async start(configure, ...beans) {
      const security = await secure(
        [
          defineBean(UserDetailsService, () => usersOf(user('ada', 'ADMIN'), user('bob', 'USER'))),
          defineBean(SecurityFilterChain, (http) => configure(http).build(), { inject: [HttpSecurity] }),
          ...beans,
        ],
        { logger: { debug() {}, info() {}, warn: keep, error: keep } },
      );
      closers.push(security.close);
      return security;
    },
    async serve(app) {
      const server = app.set('env', 'test').listen(0, '127.0.0.1');
      await once(server, 'listening');
      closers.push(() => server.close().closeAllConnections());
      const url = `http://127.0.0.1:${server.address().port}`;
      return { server, url, browser: new Browser(url) };
    },
  };
}
