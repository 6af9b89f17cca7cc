import { betterAuth } from 'better-auth';
import { memoryAdapter } from 'better-auth/adapters/memory';
import { fromNodeHeaders, toNodeHandler } from 'better-auth/node';
import { express, serve } from './harness.js';

const auth = betterAuth({
  baseURL: 'http://localhost',
  secret: 'kD3vX9qLm2Zr7TbW5yHc8NfA1sGj6PuE4oRi0VxB',
  database: memoryAdapter({ user: [], session: [], account: [], verification: [] }),
  emailAndPassword: { enabled: true },
  telemetry: { enabled: false },
});

const routes = express.Router().get('/hello', async (req, res) => {
  const session = await auth.api.getSession({ headers: fromNodeHeaders(req.headers) });
  if (session) res.send(`Hello, ${session.user.name}`);
  else res.sendStatus(401);
});

await serve(express().all('/api/auth/*splat', toNodeHandler(auth)).use(routes));
