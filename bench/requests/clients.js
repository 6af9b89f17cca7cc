// The ways to authenticate. Each takes a server's port and resolves to its clients, as `Load` takes them.
import { generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import { promisify } from 'node:util';
import { drive, logIn } from '../http/client.js';

/** More than the largest cache holds (Haricot's 10,000), so that each token is evicted before it comes again. */
const TOKEN_POOL = 12_000;

const keys = generateKeyPairSync('rsa', { modulusLength: 2048 });
export const publicKey = keys.publicKey.export({ type: 'spki', format: 'pem' });

const client = (header, name = 'ada') => ({ header, body: `Hello, ${name}` });

/** A cookie that the server ignores keeps the request as long as the others. */
export const anonymous = () => [client(`Cookie: SESSION=${randomUUID()}`)];

export const basic = () => [client(`Authorization: Basic ${btoa('ada:secret')}`)];

export function sessions(count, authenticate = logIn) {
  return async (port) => {
    const clients = [];
    const add = async (connection, index) => {
      const name = count === 1 ? 'ada' : `user${index}`;
      clients[index] = client(`Cookie: ${await authenticate(connection, name)}`, name);
    };
    await drive(port, 10, (started) => started < count, add);
    return clients;
  };
}

async function bearer() {
  const now = Math.floor(Date.now() / 1000);
  const claims = { sub: 'ada', scope: 'read', jti: randomUUID(), iat: now, exp: now + 86_400 };
  const parts = [{ alg: 'RS256', typ: 'JWT' }, claims];
  const signed = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
  const signature = await promisify(sign)('sha256', Buffer.from(signed), keys.privateKey);
  return client(`Authorization: Bearer ${signed}.${signature.toString('base64url')}`);
}

export const oneToken = async () => [await bearer()];

let pool;
export const newTokens = () => (pool ??= Promise.all(Array.from({ length: TOKEN_POOL }, bearer)));
