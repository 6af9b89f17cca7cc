import { once } from 'node:events';
import { expect } from 'chai';
import express, { Router } from 'express';
import { defineBean } from 'haricot';
import {
  baseUrlOf,
  HttpSecurity,
  readCookie,
  secure,
  SecurityFilterChain,
  sendRedirect,
  UserDetailsService,
  withinApp,
  writeCookie,
} from 'haricot/security';
import { Browser } from '../../../support/browser.js';
import { usersOf } from '../../../support/secured-app.js';

describe('the redirect, URL and cookie helpers', () => {
  const PROXIED = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'shop.example', 'x-forwarded-port': '8443' };
  const closers = [];
  afterEach(async () => {
    for (const close of closers.splice(0)) await close();
  });

  async function browse(prefix, trustProxy = false) {
    const security = await secure(
      [
        defineBean(UserDetailsService, () => usersOf()),
        defineBean(
          SecurityFilterChain,
          (http) => http.authorizeHttpRequests((rules) => rules.anyRequest().permitAll()).build(),
          { inject: [HttpSecurity] },
        ),
      ],
      { logger: { debug() {}, info() {}, warn() {}, error() {} } },
    );
    const routes = Router()
      .get('/redirect', (req, res) => sendRedirect(req, res, req.query.to as string))
      .get('/within', (req, res) => res.send(withinApp(req, req.query.path as string)))
      .get('/base', (req, res) => res.send(baseUrlOf(req)))
      .get('/cookie', (req, res) => {
        writeCookie(req, res, 'note', 'replaced');
        writeCookie(req, res, 'note', req.query.value as string | undefined);
        res.send(readCookie(req, 'note') ?? 'none');
      });
    const server = express().set('trust proxy', trustProxy).use(prefix, security, routes).listen(0, '127.0.0.1');
    await once(server, 'listening');
    closers.push(
      () => server.close(),
      () => security.close(),
    );
    return new Browser(`http://127.0.0.1:${(server.address() as { port: number }).port}`);
  }

  for (const prefix of ['', '/app']) {
    it(`keep paths within the app at ${prefix || '/'}`, async () => {
      const visitor = await browse(prefix || '/');
      const redirect = async (to) => (await visitor.get(`${prefix}/redirect?to=${encodeURIComponent(to)}`)).location;
      expect(await redirect('/orders?page=2')).to.equal(`${prefix}/orders?page=2`);
      expect(await redirect('https://idp.example/start')).to.equal('https://idp.example/start');
      for (const to of ['//other.example', '/\\other.example']) expect(await redirect(to)).to.match(/^\/[a-z]/);
      for (const path of ['/orders', 'orders']) {
        expect((await visitor.get(`${prefix}/within?path=${path}`)).body).to.equal(`${prefix}/orders`);
      }
    });
  }

  it('write, read and clear a cookie under the prefix', async () => {
    const visitor = await browse('/app');
    const { headers } = await visitor.get('/app/cookie?value=a%3Bb');
    expect(headers['set-cookie']).to.deep.equal(['note=a%3Bb; Path=/app; SameSite=Lax']);
    const cleared = await visitor.get('/app/cookie');
    expect(cleared.body).to.equal('a;b');
    expect(cleared.headers['set-cookie']).to.deep.equal(['note=; Max-Age=0; Path=/app; SameSite=Lax']);
  });

  for (const [trusted, base] of [
    [true, 'https://shop.example:8443/app'],
    [false, 'http://inner.example/app'],
  ] as const) {
    it(`${trusted ? 'believe a trusted' : 'ignore an untrusted'} proxy`, async () => {
      const visitor = await browse('/app', trusted);
      const headers = { ...PROXIED, host: 'inner.example' };
      expect((await visitor.get('/app/base', { headers })).body).to.equal(base);
      expect((await visitor.get('/app/redirect?to=/x', { headers })).location).to.equal('/app/x');
      const cookie = (await visitor.get('/app/cookie?value=1', { headers })).headers['set-cookie'][0];
      expect(cookie.includes('; Secure')).to.equal(trusted);
    });
  }

  it('leave out a default port, and refuse a malformed host', async () => {
    const visitor = await browse('/app', true);
    const base = (headers) => visitor.get('/app/base', { headers: { ...PROXIED, ...headers } });
    expect((await base({ 'x-forwarded-port': '443' })).body).to.equal('https://shop.example/app');
    expect((await base({ 'x-forwarded-host': 'shop.example/x' })).status).to.equal(400);
  });
});
