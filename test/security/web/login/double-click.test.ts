import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect } from 'chai';
import { Router } from 'express';
import { useChromium } from '../../../support/chromium.js';
import { appWith, visit } from '../../../support/secured-app.js';

const ROUND_TRIP_MILLIS = 120;
const TRIES = 20;

/** Passes bytes to and from a loopback port, half a round trip late in each direction. */
async function slowRelay(port: number) {
  const sockets = new Set();
  const later = (action) => setTimeout(action, ROUND_TRIP_MILLIS / 2);
  const pass = (from, to) => {
    sockets.add(from);
    from.on('data', (bytes) => later(() => to.write(bytes)));
    from.on('close', () => later(() => to.end()));
    from.on('error', () => {});
  };
  const relay = createServer((client) => {
    const server = connect(port, '127.0.0.1');
    pass(client, server);
    pass(server, client);
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  return {
    url: `http://127.0.0.1:${relay.address().port}`,
    close: () => (relay.close(), sockets.forEach((socket) => socket.destroy())),
  };
}

/** The page times the clicks itself, as a busy test process would stretch the gap. */
async function doubleClick(page, gap: number) {
  await Promise.all([
    page.waitForEvent('load'),
    page.evaluate(`{
      const button = document.querySelector('button[type=submit]');
      setTimeout(() => (button.click(), setTimeout(() => button.click(), ${gap})));
    }`),
  ]);
}

describe('a double click in Chromium, on a slow network', () => {
  const openTab = useChromium();

  it(`signs in and logs out in ${TRIES} of ${TRIES} tries`, async () => {
    const posts = { '/login': 0, '/logout': 0 };
    const routes = Router()
      .get('/cart', (req, res) => res.send((req.session.cart = 'tea')))
      .get('/orders', (req, res) => res.send(`${req.authentication.name} has ${req.session.cart}`));
    const chain = (http) =>
      http
        .authorizeHttpRequests((rules) => rules.requestMatchers('/orders').authenticated().anyRequest().permitAll())
        .formLogin()
        .sessionManagement((sessions) => sessions.maximumSessions(1).maxSessionsPreventsLogin(true));

    await visit(appWith([chain], routes), async ({ url }) => {
      const relay = await slowRelay(Number(new URL(url).port));
      const { page } = await openTab();
      page.on('request', (request) => request.method() === 'POST' && posts[new URL(request.url()).pathname]++);
      // Cookies ignore the port, so the steps that are not under test can skip the relay.
      const get = async (path) => (await page.request.get(url + path, { maxRedirects: 0 })).status();
      try {
        for (let attempt = 0; attempt < TRIES; attempt++) {
          const gap = 60 + attempt * 10;
          await get('/cart');
          await page.goto(`${relay.url}/orders`);
          await page.evaluate(`username.value = 'bob'; password.value = 'bob-pw'`);
          await doubleClick(page, gap);
          expect([page.url(), await page.textContent('body')], `${gap} ms`).to.eql([
            `${relay.url}/orders`,
            'bob has tea',
          ]);

          await page.goto(`${relay.url}/logout`);
          await doubleClick(page, gap);
          expect([page.url(), await get('/orders')], `${gap} ms`).to.eql([`${relay.url}/login?logout`, 302]);
        }
      } finally {
        relay.close();
      }
    });
    // A second click that comes after the next page has loaded submits nothing.
    expect(Math.min(...Object.values(posts))).to.be.above(TRIES * 1.5);
  }).timeout(180_000);
});
