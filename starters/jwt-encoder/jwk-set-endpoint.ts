import type { Response } from 'express';
import type { Middleware } from 'haricot/web';
import { type JwtSigningKeys, publicPart } from './jwt-signing-keys.js';

const JWK_SET_PATH = '/.well-known/jwks.json';
const METADATA_PATHS = ['/.well-known/openid-configuration', '/.well-known/oauth-authorization-server'];

/** Serves the public keys to anyone and, for an issuer that is a URL, the metadata that leads to them. */
export function jwkSetEndpoint(keys: JwtSigningKeys, issuer: string | undefined): Middleware {
  const metadata = issuer &&
    /^https?:\/\//.test(issuer) && { issuer, jwks_uri: issuer.replace(/\/$/, '') + JWK_SET_PATH };
  return (req, res, next) => {
    if (!req.url.includes('/.well-known/') || (req.method !== 'GET' && req.method !== 'HEAD')) return next();
    if (metadata && METADATA_PATHS.includes(req.path)) return send(res, metadata);
    if (req.path !== JWK_SET_PATH) return next();
    jwkSetOf(keys).then((set) => send(res, set), next);
  };
}

async function jwkSetOf(keys: JwtSigningKeys): Promise<object> {
  const published = await keys.verificationKeys();
  return {
    keys: published.map(({ kid, alg, key }) => ({
      ...publicPart(key).export({ format: 'jwk' }),
      kid,
      alg,
      use: 'sig',
    })),
  };
}

/** The age is short, because a cache goes on serving a retired key for that long. */
function send(res: Response, body: object): void {
  res.set({
    'Cache-Control': 'public, max-age=60',
    'Access-Control-Allow-Origin': '*',
    'X-Content-Type-Options': 'nosniff',
  });
  res.json(body);
}
