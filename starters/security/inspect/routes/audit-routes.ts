import type { ApplicationContext } from 'haricot';
import { Routes } from 'haricot/web';
import { describeRules } from '../../method/method-rules.js';
import { MethodSecurityInterceptor } from '../../method/method-security-interceptor.js';
import { rulesOf } from '../../web/authorization/authorization-filter.js';
import { nameOf } from '../../web/chain/filter.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { descriptionOf, parseEndpoint } from '../description-of.js';
import { pathsOf, Routing } from '../express/routing.js';
import type { InspectOptions } from '../trace/trace-types.js';
import { accessAt } from './access-at.js';
import type { AuditedRoute, FilterEndpoint, RouteAccess, RouteAudit } from './audit-types.js';
import { deadRules } from './dead-rules.js';
import * as examples from './example-paths.js';
import { listRoutes, pathOf, shownPathOf, type ListedRoute } from './list-routes.js';

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

/** A path that leads to a route, and the prefix under which it meets security on the way, if it does. */
interface Way {
  readonly path: string;
  readonly prefix: string | undefined;
}

/**
 * Lists every Express route with who may call it, and the rules that can never match. It sends no request.
 *
 * @example
 * ```ts
 * const { ok, routes } = await auditRoutes(context);
 * ```
 */
export async function auditRoutes(context: ApplicationContext, { app }: InspectOptions = {}): Promise<RouteAudit> {
  const routing = new Routing(context, app);
  const chains = routing.hasSecurity ? routing.proxy.chains : [];
  const targets = chains
    .flatMap((chain) => [chain, ...rulesOf(chain)])
    .flatMap(({ matcher }) => examples.alternativesOf(matcher))
    .flatMap((matcher) => examples.patternOf(matcher) ?? [])
    .flatMap(examples.examplesOfPattern);
  const handlers = new Set(await context.getBeanProvider(Routes).getAll());
  const routes = listRoutes(routing, handlers).flatMap((route) =>
    audit(routing, route, waysTo(routing, route, targets)),
  );
  const dead = deadRules(chains);
  const endpoints = chains.flatMap((chain) => endpointsOf(chain, chains));
  const guardedMethods = guardedMethodsOf(context);
  const ok = dead.length === 0 && routes.every(({ flags }) => flags.length === 0);
  return {
    routes,
    ...(endpoints.length > 0 && { endpoints }),
    ...(guardedMethods && { guardedMethods }),
    deadRules: dead,
    ok,
  };
}

/** Every chain has a logout filter, for one, but a request reaches it only in the chain that takes its URL. */
function endpointsOf(chain: SecurityFilterChain, chains: readonly SecurityFilterChain[]): FilterEndpoint[] {
  const reaches = (method: string, path: string): boolean =>
    /[*{?]/.test(path) ||
    accessAt(chains, method, encodeURI(path), false).some((way) => way.chain === chain.description);
  const isReached = (endpoint: string): boolean => {
    const requests = parseEndpoint(endpoint);
    return (
      requests.length === 0 ||
      requests.some(({ methods = USUAL_METHODS, path }) => methods.some((method) => reaches(method, path)))
    );
  };
  return chain.filters.flatMap((filter) =>
    (descriptionOf(filter).endpoints ?? [])
      .filter(isReached)
      .map((endpoint) => ({ endpoint, filter: nameOf(filter), chain: chain.description })),
  );
}

function guardedMethodsOf(context: ApplicationContext): RouteAudit['guardedMethods'] {
  if (!context.containsBean(MethodSecurityInterceptor)) return undefined;
  return [...context.getBean(MethodSecurityInterceptor).guardedClasses].flatMap(([type, methods]) =>
    methods.map(({ key, rules }) => ({ method: `${type.name}.${String(key)}`, rules: describeRules(rules) })),
  );
}

function waysTo(routing: Routing, route: ListedRoute, targets: readonly string[]): Way[] {
  const follow = (path: string): Way[] => {
    let prefix: string | undefined;
    for (const met of routing.layersAt(path)) {
      if (met.layer === route.layer) return [{ path, prefix }];
      if (routing.isSecurity(met.layer)) prefix ??= met.prefix;
    }
    return [];
  };
  const spellings = [0, 1].map((index) => {
    const parts = route.parts.map((part) =>
      part instanceof RegExp ? examples.examplesOfExpression(part)[index] : part,
    );
    return pathOf({ ...route, parts });
  });
  const guess = (aims: readonly string[]): string[] => [
    ...new Set(spellings.flatMap((spelling) => examples.examplesOfRoute(spelling, aims))),
  ];
  // Rules are relative to security's prefix, which the plain examples reveal.
  const prefixes = new Set([
    '',
    ...guess([])
      .flatMap(follow)
      .flatMap(({ prefix }) => prefix ?? []),
    ...securityMounts(routing),
  ]);
  const aims = [...prefixes].flatMap((prefix) => targets.map((target) => prefix + target));
  return [...guess(aims), ...(route.parts.some((part) => part instanceof RegExp) ? aims : [])].flatMap(follow);
}

function securityMounts(routing: Routing): string[] {
  const paths = routing.stack
    .filter((layer) => routing.isSecurity(layer))
    .flatMap(pathsOf)
    .map(({ path }) => path);
  return paths.filter((path) => typeof path === 'string').map((path) => path.replace(/\/$/, ''));
}

function audit(routing: Routing, route: ListedRoute, ways: readonly Way[]): AuditedRoute[] {
  const { kind, parts, methods } = route;
  const path = shownPathOf(route);
  const varies = examples.hasParameters(pathOf(route)) || parts.some((part) => part instanceof RegExp);
  const audited = (methods ?? USUAL_METHODS).map((method): AuditedRoute => {
    const access = distinct(ways.flatMap((way) => accessBy(routing, way, method, varies)));
    // Middleware may be a body parser as well as a handler, so its gaps are shown but fail no check.
    if (kind === 'middleware') return { method, path, kind, access, flags: [] };
    if (access.length === 0) return { method, path, kind, access, flags: ['unknown'], note: whyUnknown(route) };
    return { method, path, kind, access, flags: [...new Set(access.flatMap(({ flag }) => flag ?? []))] };
  });
  const areAlike = new Set(audited.map(({ access }) => JSON.stringify(access))).size === 1;
  return !methods && areAlike ? [{ ...audited[0]!, method: 'ALL' }] : audited;
}

function accessBy(routing: Routing, { path, prefix }: Way, method: string, varies: boolean): RouteAccess[] {
  if (!routing.hasSecurity)
    return [{ example: path, who: 'everyone', flag: 'no-chain', note: 'the app has no security' }];
  if (prefix === undefined) return [{ example: path, who: 'everyone', flag: 'outside-security' }];
  const url = path.slice(prefix.length) || '/';
  return accessAt(routing.proxy.chains, method, url, varies).map((access) => ({ example: path, ...access }));
}

function distinct(all: readonly RouteAccess[]): RouteAccess[] {
  const byDecision = new Map<string, RouteAccess>();
  for (const access of all) {
    const key = JSON.stringify([access.chain, access.rule, access.flag, access.note]);
    if (!byDecision.has(key)) byDecision.set(key, access);
  }
  return [...byDecision.values()];
}

function whyUnknown({ parts }: ListedRoute): string {
  return parts.includes(undefined)
    ? 'this version of Express does not keep the paths of mounts: run npm update router'
    : 'no path was found that leads to it: trace one';
}
