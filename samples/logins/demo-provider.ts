import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import Provider from 'oidc-provider';

/** Starts a real OpenID provider on this machine, which takes any name and password. Returns the app's properties for it. */
export async function startDemoProvider(): Promise<Record<string, string>> {
  const server = createServer().listen(0, '127.0.0.1').unref();
  await once(server, 'listening');
  const issuer = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const secret = randomUUID();
  const client = {
    client_id: 'sample',
    client_secret: secret,
    // A native client may use any port of loopback, so the provider need not know the app's.
    application_type: 'native',
    redirect_uris: ['localhost', '127.0.0.1'].map((host) => `http://${host}/login/oauth2/code/demo`),
  };
  server.on('request', new Provider(issuer, { clients: [client], cookies: { keys: [secret] } }).callback());
  return {
    'spring.security.oauth2.client.provider.demo.issuer-uri': issuer,
    'spring.security.oauth2.client.registration.demo.client-id': client.client_id,
    'spring.security.oauth2.client.registration.demo.client-secret': secret,
    'spring.security.oauth2.client.registration.demo.client-name': 'Demo provider',
    'spring.security.oauth2.client.registration.demo.scope': 'openid',
  };
}
