import jwt from '@fastify/jwt';
import Fastify from 'fastify';
import { announce, options } from './harness.js';

const app = Fastify();
// With a public key alone, the plugin verifies and does not sign. Its cache of verified tokens is off by default.
await app.register(jwt, { secret: { public: options.publicKey }, ...(options.cache && { verify: { cache: true } }) });

app.addHook('onRequest', async (request, reply) => {
  try {
    await request.jwtVerify();
  } catch (error) {
    reply.send(error);
  }
});
app.get('/hello', (request, reply) => {
  reply.type('text/html; charset=utf-8').send(`Hello, ${request.user.sub}`);
});

await app.listen({ port: 0, host: '127.0.0.1' });
announce(app.server.address().port);
