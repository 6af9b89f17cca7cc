import { fetchJson, httpUrl } from './fetch-json.js';

/** Discovers an issuer's JWK set URL, from the well-known endpoints of OpenID Connect Discovery and RFC 8414. */
export async function discoverJwkSet(issuer: string, signal: AbortSignal): Promise<URL> {
  const metadata = await fetchMetadata(new URL(issuer), signal);
  if (metadata.issuer !== issuer) {
    const named = JSON.stringify(String(metadata.issuer).slice(0, 200));
    throw new Error(`its metadata names the issuer ${named}, which must equal the configured one exactly`);
  }
  const url = httpUrl(metadata.jwks_uri, 'the jwks_uri of its metadata');
  if (new URL(issuer).protocol === 'https:' && url.protocol !== 'https:') throw new Error('its jwks_uri is not HTTPS');
  return url;
}

async function fetchMetadata({ origin, pathname }: URL, signal: AbortSignal): Promise<Record<string, unknown>> {
  const path = pathname.replace(/\/$/, '');
  const endpoints = new Set([
    `${path}/.well-known/openid-configuration`,
    `/.well-known/openid-configuration${path}`,
    `/.well-known/oauth-authorization-server${path}`,
  ]);
  const failures: unknown[] = [];
  for (const endpoint of endpoints) {
    try {
      return await fetchJson(new URL(origin + endpoint), signal);
    } catch (error) {
      failures.push(error);
    }
  }
  throw failures[0];
}
