import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Router } from 'express';
import { JwtStarter } from 'haricot/security/jwt';
import { Routes } from 'haricot/web';
import { SignJWT } from 'jose';
import { securedApp } from '../../support/secured-app.js';

export function signingKey(kid?: string, alg = 'ES256', pair = generateKeyPairSync('ec', { namedCurve: 'P-256' })) {
  return {
    ...pair,
    jwk: { ...pair.publicKey.export({ format: 'jwk' }), kid },
    sign: (claims = {}) =>
      new SignJWT({ sub: 'ada', ...claims }).setProtectedHeader({ alg, kid }).sign(pair.privateKey),
  };
}

/** A JWK server on loopback, new for each test. While `fault` is set, it handles the requests instead. */
export function useIssuer() {
  const issuer = { url: '', keys: [], fetches: 0, fault: undefined, stop: () => {} };
  beforeEach(async () => {
    const server = createServer((req, res) => {
      if (req.url === '/keys') issuer.fetches++;
      if (issuer.fault) return issuer.fault(req, res);
      if (req.url === '/keys') return res.end(JSON.stringify({ keys: issuer.keys.map((key) => key.jwk) }));
      if (req.url !== '/.well-known/openid-configuration') return res.writeHead(404).end();
      res.end(JSON.stringify({ issuer: issuer.url, jwks_uri: `${issuer.url}/keys` }));
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const stop = () => server.close().closeAllConnections();
    Object.assign(issuer, { url: `http://127.0.0.1:${server.address().port}`, keys: [], fetches: 0, stop });
    issuer.fault = undefined;
  });
  afterEach(() => issuer.stop());
  return issuer;
}

/** An app with the starter and these of its properties, which responds with the caller's name and authorities. */
export function resourceServer(properties = {}) {
  const named = Object.entries(properties).map(([k, v]) => [`spring.security.oauth2.resourceserver.jwt.${k}`, v]);
  return securedApp
    .withConfiguration(JwtStarter)
    .withProperties(Object.fromEntries(named))
    .withBean(Routes, () =>
      Router().use(({ authentication }, res) => res.send(`${authentication.name} ${authentication.authorities}`)),
    );
}

export async function send(url: string, token: string | Promise<string>, method = 'GET') {
  const response = await fetch(url, { method, headers: { authorization: `Bearer ${await token}` } });
  const { status, headers } = response;
  const body = await response.text();
  return { status, body, challenge: headers.get('www-authenticate'), cookie: headers.get('set-cookie') };
}
