import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Router } from 'express';
import { OAuth2AuthorizedClientManager, OAuth2ClientStarter } from 'haricot/oauth2';
import { HttpSecurity, SecurityFilterChain } from 'haricot/security';
import { Routes } from 'haricot/web';
import { SignJWT } from 'jose';
import { Browser, HTML } from '../support/browser.js';
import { echo, securedApp } from '../support/secured-app.js';

export const CLIENT = 'spring.security.oauth2.client';
let key;

/** The package's own store is shared by all its instances, and prints a warning. */
function memoryAdapter() {
  const rows = new Map();
  return (model) => ({
    upsert: (id, row) => void rows.set(model + id, row),
    find: (id) => rows.get(model + id),
    findByUid: (uid) => [...rows.values()].find((row) => row.kind === model && row.uid === uid),
    consume: (id) => void (rows.get(model + id).consumed = Math.floor(Date.now() / 1000)),
    destroy: (id) => void rows.delete(model + id),
    revokeByGrantId: (grantId) => rows.forEach((row, id) => row.grantId === grantId && rows.delete(id)),
  });
}

/** The oidc-provider package on loopback, for each test. Its pages are this file's own, as the package's load a web font. */
export function useRealProvider() {
  let server;
  let handle;
  const provider = {
    url: '',
    isDown: false,
    /** The body of each successful token response, with its `grant_type`. */
    issued: [],

    /** Registers the app at this URL. */
    async admit(appUrl: string, accessTokenSeconds = 2) {
      const { default: Provider } = await import('oidc-provider');
      key ??= generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;
      const oidc = new Provider(provider.url, {
        clients: [
          {
            client_id: 'app',
            client_secret: 'app-secret',
            grant_types: ['authorization_code', 'refresh_token'],
            redirect_uris: [`${appUrl}/login/oauth2/code/acme`],
            post_logout_redirect_uris: [`${appUrl}/login?logout`],
          },
        ],
        jwks: { keys: [{ ...key.export({ format: 'jwk' }), kid: 'only' }] },
        adapter: memoryAdapter(),
        cookies: { keys: ['for-tests'] },
        ttl: {
          AccessToken: accessTokenSeconds,
          RefreshToken: 600,
          IdToken: 600,
          Grant: 600,
          Session: 600,
          Interaction: 600,
        },
        issueRefreshToken: () => true,
        rotateRefreshToken: true,
        findAccount: (_ctx, sub) => ({ accountId: sub, claims: () => ({ sub }) }),
        renderError: (ctx, out) => void (ctx.body = out),
        features: {
          devInteractions: { enabled: false },
          rpInitiatedLogout: {
            logoutSource: (ctx, form) =>
              void (ctx.body = `<!doctype html>${form}<button form="op.logoutForm" name="logout" value="yes">Leave</button>`),
          },
        },
      });
      oidc.on('grant.success', (ctx) => provider.issued.push({ ...ctx.body, grant_type: ctx.oidc.params.grant_type }));
      const callback = oidc.callback();
      handle = async (req, res) => {
        if (!req.url.startsWith('/interaction/')) return callback(req, res);
        if (req.method === 'GET')
          return res
            .setHeader('content-type', 'text/html')
            .end('<form method="post"><input name="login"><button>Enter</button>');
        const accountId = new URLSearchParams(await text(req)).get('login');
        const grant = new oidc.Grant({ accountId, clientId: 'app' });
        grant.addOIDCScope('openid');
        await oidc.interactionFinished(req, res, { login: { accountId }, consent: { grantId: await grant.save() } });
      };
    },

    /** Logs in at the provider, and returns the path of the callback. */
    async callbackFor(visitor: Browser, login = 'ada') {
      const there = new Browser(provider.url);
      const { location } = await visitor.get('/oauth2/authorization/acme', HTML);
      const page = await there.get(location.replace(provider.url, ''));
      const back = new URL((await there.get((await there.post(page.location, { form: { login } })).location)).location);
      return back.pathname + back.search;
    },

    logIn: async (visitor: Browser, login?: string) => visitor.get(await provider.callbackFor(visitor, login), HTML),

    logoutToken: (claims) =>
      new SignJWT({
        iss: provider.url,
        aud: 'app',
        jti: randomUUID(),
        events: { 'http://schemas.openid.net/event/backchannel-logout': {} },
        ...claims,
      })
        .setProtectedHeader({ alg: 'RS256', kid: 'only', typ: 'logout+jwt' })
        .setIssuedAt()
        .sign(key),

    /** An app with this provider as `acme`, and the routes `/access-token` and `/user`. */
    app(configure?: (http: HttpSecurity) => HttpSecurity) {
      const routes = (tokens) =>
        Router()
          .get('/access-token', (req, res, next) =>
            tokens.getAccessToken(req, 'acme').then((token) => res.send(token), next),
          )
          .get('/user', (req, res) => res.json([req.user, req.authentication]))
          .use(echo);
      const runner = securedApp
        .withConfiguration(OAuth2ClientStarter)
        .withBean(Routes, routes, { inject: [OAuth2AuthorizedClientManager] })
        .withProperties({
          [`${CLIENT}.registration.acme.client-id`]: 'app',
          [`${CLIENT}.registration.acme.client-secret`]: 'app-secret',
          [`${CLIENT}.registration.acme.scope`]: 'openid',
          [`${CLIENT}.provider.acme.issuer-uri`]: provider.url,
        });
      if (!configure) return runner;
      const chain = (http) =>
        configure(http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated()).oauth2Login()).build();
      return runner.withBean(SecurityFilterChain, chain, { inject: [HttpSecurity] });
    },
  };

  beforeEach(async () => {
    Object.assign(provider, { isDown: false, issued: [] });
    server = createServer((req, res) => (provider.isDown ? res.writeHead(503).end() : handle(req, res)));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    provider.url = `http://127.0.0.1:${server.address().port}`;
    // Enough for discovery, until the app's port is known.
    await provider.admit(provider.url);
  });
  afterEach(() => server.close().closeAllConnections());
  return provider;
}
