import { join } from 'node:path';
import express, { Router } from 'express';
import { HaricotError } from 'haricot';
import type { Experiments } from './experiments.js';
import { LOGIN_METHODS, requestLink, tryLogin, type LoginMethod } from './logins.js';
import { HARICOT, readSource } from './source-files.js';
import { validateTicked, SWITCHES, type SwitchId } from './switches.js';
import { viewOf } from './view.js';

// The build copies nothing into dist, so the page is read from the sources.
const PAGE = join(HARICOT, 'samples', 'lab', 'page');
const NOT_RUNNING = { message: 'That app is not running. Start it again.' };

type Body = Partial<Record<string, unknown>>;

/** Serves the page, and the endpoints that its script calls. */
export function labRoutes(experiments: Experiments): Router {
  const router = Router().use(express.static(PAGE), express.json({ limit: '4kb' }));

  router.get('/switches', (_req, res) => res.json(SWITCHES));

  router.get('/source', async (req, res) => {
    const text = await readSource(req.query.file);
    if (text !== undefined) return res.json({ text });
    return res.status(404).json({ message: 'The lab shows only the TypeScript files in Haricot’s src and starters.' });
  });

  router.post('/experiments', async (req, res) => {
    const { ticked } = (req.body ?? {}) as Body;
    const message = validateTicked(ticked);
    if (message) return res.status(400).json({ message });
    return res.json(viewOf(await experiments.start(new Set(ticked as SwitchId[]))));
  });

  router.post('/experiments/:id/logins', async (req, res) => {
    const { username, password, method = 'form' } = (req.body ?? {}) as Body;
    if (typeof username !== 'string' || typeof password !== 'string' || !LOGIN_METHODS.includes(method)) {
      return res.status(400).json({
        message: `Send JSON with the strings "username" and "password", and as "method" one of: ${LOGIN_METHODS.join(', ')}.`,
      });
    }
    const context = experiments.find(req.params.id)?.context;
    if (!context) return res.status(404).json(NOT_RUNNING);
    try {
      return res.json(await tryLogin(context, method as LoginMethod, { username, password }));
    } catch (error) {
      // Such as HTTP Basic, for a chain that has none.
      if (error instanceof HaricotError) return res.status(400).json({ message: error.message });
      throw error;
    }
  });

  router.post('/experiments/:id/links', async (req, res) => {
    const { username } = (req.body ?? {}) as Body;
    if (typeof username !== 'string') return res.status(400).json({ message: 'Send JSON with the string "username".' });
    const { context, outbox } = experiments.find(req.params.id) ?? {};
    if (!context) return res.status(404).json(NOT_RUNNING);
    if (!outbox) return res.status(400).json({ message: 'That app sends no links. Start one with "links" ticked.' });
    return res.json(await requestLink(context, outbox, username));
  });

  return router;
}
