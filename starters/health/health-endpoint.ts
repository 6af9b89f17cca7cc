import type { Response } from 'express';
import { HaricotError, type Health } from 'haricot';
import type { Middleware } from 'haricot/web';
import type { HealthCheck } from './health-check.js';
import type { HealthProperties } from './health-properties.js';

type Check = Pick<HealthCheck, 'name' | 'run'>;

const WORST_FIRST = ['DOWN', 'OUT_OF_SERVICE'] as const;

/** Responds to GET and HEAD at the three health paths, and passes every other request on. */
export function healthEndpoint(
  indicators: readonly Check[],
  isReady: () => boolean,
  { endpoint: { health }, endpoints }: HealthProperties,
): Middleware {
  const liveness: Check = { name: 'livenessState', run: () => Promise.resolve({ status: 'UP' }) };
  const readiness: Check = {
    name: 'readinessState',
    run: () => Promise.resolve({ status: isReady() ? 'UP' : 'OUT_OF_SERVICE' }),
  };
  const all = [liveness, readiness, ...indicators];
  const root = `/${endpoints.web.basePath.trim()}/health`.replace(/\/+/g, '/');
  const groups = new Map([
    [root, all],
    [`${root}/liveness`, included(all, health.group.liveness.include)],
    [`${root}/readiness`, [readiness, ...included(all, health.group.readiness.include)]],
  ]);

  return function actuatorHealth(req, res, next) {
    const checks = req.url.startsWith(root) && groups.get(req.path.replace(/\/$/, ''));
    if (!checks || (req.method !== 'GET' && req.method !== 'HEAD')) return next();
    respond(res, checks, health.showDetails === 'always').catch(next);
  };
}

function included(all: readonly Check[], names: readonly string[]): readonly Check[] {
  const unknown = names.find((name) => name !== '*' && !all.some((check) => check.name === name));
  if (unknown === undefined) return all.filter(({ name }) => names.includes('*') || names.includes(name));
  throw new HaricotError('INVALID_PROPERTY', `a health group includes the unknown indicator "${unknown}"`, {
    action: `In management.endpoint.health.group, include * or some of: ${all.map(({ name }) => name).join(', ')}.`,
  });
}

async function respond(res: Response, checks: readonly Check[], showDetails: boolean): Promise<void> {
  const results = await Promise.all(
    checks.map(async (check): Promise<[string, Health]> => [check.name, await check.run()]),
  );
  const status = WORST_FIRST.find((worst) => results.some(([, health]) => health.status === worst)) ?? 'UP';
  const body = JSON.stringify({ status, components: showDetails ? Object.fromEntries(results) : undefined });
  // Not res.json(), whose ETag would let a probe get a 304.
  res.status(status === 'UP' ? 200 : 503);
  res.set({ 'Content-Type': 'application/json', 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
  res.end(body);
}
