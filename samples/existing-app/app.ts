import { randomUUID } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import express from 'express';
import session from 'express-session';
import { AccessDeniedException, secure } from 'haricot/security';
import { SecurityConfig } from './security-config.js';

declare module 'express-session' {
  interface SessionData {
    visits: number;
  }
}

const app = express();
app.use(session({ secret: randomUUID(), resave: false, saveUninitialized: false }));
app.use(express.urlencoded());

// These two lines protect everything under /account. Log in as ada, with the password "secret".
const security = await secure(SecurityConfig);
app.use('/account', security);

app.get('/', (req, res) => {
  req.session.visits = (req.session.visits ?? 0) + 1;
  res.send(`Visit ${req.session.visits}. <a href="/account/">Your account</a>`);
});
app.get('/account', (req, res) => res.json({ name: req.authentication?.name, visits: req.session.visits }));
app.get('/account/orders/:owner', (req, res) => {
  if (req.params.owner !== req.authentication?.name) throw new AccessDeniedException();
  res.json(['A bag of beans']);
});

// The server is the app's own, and so is the choice of its port.
const port = process.argv.find((arg) => arg.startsWith('--server.port='))?.split('=')[1] ?? process.env.PORT ?? 8080;
const server = app.listen(Number(port), '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
});
process.once('SIGTERM', () => server.close(() => void security.close()));
