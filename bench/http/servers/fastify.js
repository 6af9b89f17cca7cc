import cookie from '@fastify/cookie';
import csrf from '@fastify/csrf-protection';
import formbody from '@fastify/formbody';
import helmet from '@fastify/helmet';
import session from '@fastify/session';
import bcrypt from 'bcryptjs';
import Fastify from 'fastify';
import { announce, HASH, options } from './harness.js';

const app = Fastify();
await app.register(helmet);
await app.register(formbody);
await app.register(cookie);
// Plain HTTP needs `secure: false`.
await app.register(session, {
  secret: 'a benchmark secret of 32 characters',
  cookie: { secure: false },
  ...options.session,
});
await app.register(csrf, { sessionPlugin: '@fastify/session' });

app.get('/login', async (_request, reply) => `<input name="_csrf" value="${reply.generateCsrf()}">`);
app.post('/login', { preValidation: app.csrfProtection }, async (request, reply) => {
  if (!(await bcrypt.compare(request.body.password, HASH))) return reply.redirect('/login?error');
  await request.session.regenerate();
  request.session.user = { name: request.body.username };
  return reply.redirect('/');
});
app.get('/hello', (request, reply) => {
  const { user } = request.session;
  if (user) reply.type('text/html; charset=utf-8').send(`Hello, ${user.name}`);
  else reply.redirect('/login');
});

await app.listen({ port: 0, host: '127.0.0.1' });
announce(app.server.address().port);
