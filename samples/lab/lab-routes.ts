import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import express, { Router } from 'express';
import { trace } from 'haricot/security/inspect';
import type { Experiments } from './experiments.js';
import { validateTicked, SWITCHES, type SwitchId } from './switches.js';
import { viewOf } from './view.js';

// The build copies nothing into dist, so the page is read from the sources.
const PAGE = join(dirname(createRequire(import.meta.url).resolve('haricot/package.json')), 'samples', 'lab', 'page');

type Body = Partial<Record<string, unknown>>;

/** Serves the page, and the three endpoints that its script calls. */
export function labRoutes(experiments: Experiments): Router {
  const router = Router().use(express.static(PAGE), express.json({ limit: '4kb' }));

  router.get('/switches', (_req, res) => res.json(SWITCHES));

  router.post('/experiments', async (req, res) => {
    const { ticked, previous } = (req.body ?? {}) as Body;
    const message = validateTicked(ticked);
    if (message) return res.status(400).json({ message });
    const before = experiments.find(previous);
    return res.json(viewOf(await experiments.start(new Set(ticked as SwitchId[])), before));
  });

  router.post('/experiments/:id/logins', async (req, res) => {
    const { username, password } = (req.body ?? {}) as Body;
    if (typeof username !== 'string' || typeof password !== 'string') {
      return res.status(400).json({ message: 'Send JSON with the strings "username" and "password".' });
    }
    const context = experiments.find(req.params.id)?.context;
    if (!context) return res.status(404).json({ message: 'That app is not running. Reload the page to start it.' });
    return res.json(await trace(context, { path: '/login', login: { username, password } }));
  });

  return router;
}
