import { Router } from 'express';
import { Bean, Configuration } from 'haricot';
import { Routes } from 'haricot/web';
import { jsonError } from './json-responses.js';

@Configuration()
export class ApiRoutes {
  @Bean(Routes)
  routes(): Routes {
    return Router()
      .get('/health', (_req, res) => res.json({ up: true }))
      .get('/api/me', (req, res) => res.json({ name: req.authentication?.name, admin: req.isUserInRole('ADMIN') }))
      .get('/api/users/:name/notes', (req, res) => res.json([`A note of ${req.params.name}`]))
      .get('/ops/uptime', (_req, res) => res.json({ seconds: Math.round(process.uptime()) }))
      .use(jsonError(404, 'not_found'));
  }
}
