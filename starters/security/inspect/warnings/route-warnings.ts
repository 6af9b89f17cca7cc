import { authenticated, permitAll } from '../../core/authorization/access-rules.js';
import { rulesOf } from '../../web/authorization/authorization-filter.js';
import type { AuthorizationRule } from '../../web/authorization/authorization-rule.js';
import { whereDeclared } from '../../web/chain/declared-at.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import type { PathPattern } from '../../web/matchers/path-pattern.js';
import { PathPatternRequestMatcher } from '../../web/matchers/path-request-matchers.js';
import { ANY_REQUEST, type RequestMatcher } from '../../web/matchers/request-matcher.js';
import type { Routing } from '../express/routing.js';
import { alternativesOf, hasParameters } from '../routes/example-paths.js';
import { listLayers } from '../routes/list-routes.js';
import { Guards, type Guard } from './guards.js';
import { shapeOf, type MatcherShape } from './matcher-shape.js';
import { fixForPartialParameter } from './misread-syntax.js';
import { nearestRoute, routesBelow, routesMisspelled, routesUnderMount } from './near-misses.js';
import { PathTree } from './path-tree.js';
import { nameOf, servedPaths, type ServedPath } from './served-paths.js';

/** No Express route serves these, and their server is often attached only after the start. */
const SOCKET_SEGMENT = /\/(wss?|(web-?)?sockets?|(socket|engine)\.io)(\/|$)/i;

/** One path matcher of a protecting rule, of a chain, or of `ignoring()`. */
interface Claim {
  readonly chain: SecurityFilterChain;
  readonly rule: AuthorizationRule | undefined;
  readonly matcher: RequestMatcher;
  readonly shape: MatcherShape;
}

/** Where the rules and the routes do not fit together, each with its fix. */
export function routeWarnings(routing: Routing, servedElsewhere: readonly PathPattern[]): string[] {
  const { chains } = routing.proxy;
  const claims = chains.flatMap(claimsOf);
  const coversAll = chains.some(({ matcher }) => matcher === ANY_REQUEST);
  const served = claims.length > 0 || !coversAll ? servedPaths(routing) : undefined;
  if (!served) return [];
  const audit = new RouteCheck(chains, served, servedElsewhere);
  return [...claims.flatMap((claim) => audit.check(claim) ?? []), ...(coversAll ? [] : audit.uncovered())];
}

/** For Haricot's own server, where the order of the `Middleware` beans can put a router ahead of security. */
export function earlyRouteWarnings(routing: Routing): string[] {
  if (routing.stack[0] && routing.isSecurity(routing.stack[0])) return [];
  const layers = listLayers(routing);
  const security = layers.findIndex(({ layer }) => routing.isSecurity(layer));
  // Preflight requests are often handled first, on purpose.
  const early = layers
    .slice(0, Math.max(security, 0))
    .filter(({ kind, methods }) => kind !== 'middleware' && methods?.join() !== 'OPTIONS');
  if (early.length === 0) return [];
  return [
    `Security does not guard what comes before it: ${[...new Set(early.map(nameOf))].join(', ')}. Declare routers ` +
      'and static files as @Bean(Routes), not as Middleware, and open what is public with permitAll().',
  ];
}

function claimsOf(chain: SecurityFilterChain): Claim[] {
  return [undefined, ...rulesOf(chain).filter(({ access }) => access !== permitAll)].flatMap((rule) =>
    alternativesOf((rule ?? chain).matcher).flatMap((matcher) => {
      const shape = shapeOf(matcher);
      // `/**`, with a method or without, is a default for routes to come and cannot be misspelled.
      return shape && shape.path !== '/**' ? { chain, rule, matcher, shape } : [];
    }),
  );
}

class RouteCheck {
  private readonly tree: PathTree;
  private readonly guards: Guards;
  private readonly routes: readonly ServedPath[];

  constructor(
    private readonly chains: readonly SecurityFilterChain[],
    served: readonly ServedPath[],
    private readonly servedElsewhere: readonly PathPattern[],
  ) {
    this.tree = PathTree.of(served);
    this.guards = new Guards(chains);
    this.routes = served.filter(({ kind }) => kind === 'route');
  }

  uncovered(): string[] {
    const open = this.routes.filter((route) => this.guards.of(route).some(({ chain }) => !chain));
    if (open.length === 0) return [];
    return [
      `No chain covers ${namesOf(open)}, so anyone may call ${open.length > 1 ? 'them' : 'it'}. Widen a ` +
        'securityMatcher(), or add a last chain without one and open what is public with permitAll().' +
        whereDeclared(...this.chains.filter(({ filters }) => filters.length > 0)),
    ];
  }

  check(claim: Claim): string | undefined {
    const problem = this.problemOf(claim);
    return problem && `${subjectOf(claim)} ${problem}${whereDeclared(claim.rule ?? claim.chain)}`;
  }

  private problemOf(claim: Claim): string | undefined {
    const { shape, matcher, chain } = claim;
    const fix = fixForPartialParameter(shape.path, this.routes);
    if (fix && !this.servedElsewhere.some((pattern) => pattern.match(shape.path))) {
      return `reads :name as plain text, because it is not a whole segment. Write ${fix}.`;
    }
    const missed = (routes: ServedPath[]): ServedPath[] => routes.filter((route) => this.isMissed(route, claim));
    const matchesRoute = this.matchesAny(claim, false);

    const [base, below] = routesBelow(this.tree, shape, matchesRoute);
    const missedBelow = missed(below);
    if (missedBelow.length > 0) {
      return (
        `${matchesRoute ? 'does not reach' : 'matches no route, and does not reach'} ${namesOf(missedBelow)}. ` +
        `Write '${base}/**' for all that is below it, or give those paths a ${claim.rule ? 'rule' : 'matcher'} of their own.`
      );
    }
    if (matchesRoute || this.isServedElsewhere(matcher, shape)) return undefined;

    const misspelled = missed([...routesMisspelled(this.tree, shape), ...routesUnderMount(this.tree, shape)]);
    // Ignoring a path that nothing serves, such as /favicon.ico, is common and harmless.
    if (misspelled.length === 0 && (chain.filters.length === 0 || this.matchesAny(claim, true))) return undefined;
    const nearest = misspelled.length > 0 ? misspelled : [nearestRoute(this.routes, shape.path) ?? []].flat();
    const prefix = nearest[0]?.prefix;
    return (
      `matches no route. ${nearest.length > 0 ? `Nearest: ${namesOf(nearest)}. ` : ''}` +
      (prefix ? `Patterns are relative to ${prefix}, where security is mounted. ` : '') +
      'Correct it or delete it. If something else serves it, such as a WebSocket server, list its path in ' +
      'security.served-elsewhere.'
    );
  }

  /** @param loosely whether to count what only may serve its paths: middleware, a wildcard or a parameter */
  private matchesAny({ shape, matcher }: Claim, loosely: boolean): boolean {
    for (const route of this.tree.matching(shape, loosely)) {
      if (!servesMethod(route, shape.method) || (route.kind === 'possible' && !loosely)) continue;
      const varies = route.rest !== 'none' || route.segments.some(hasParameters);
      if (!shape.isPartial || varies || this.guards.matchesExample(matcher, route)) return true;
    }
    return false;
  }

  /** Whether the route falls to a default where the claim may have been meant for it. */
  private isMissed(route: ServedPath, claim: Claim): boolean {
    const { method } = claim.shape;
    if (route.kind !== 'route' || !servesMethod(route, method)) return false;
    return this.guards.of(route, method).some((guard) => isFallback(guard, claim));
  }

  private isServedElsewhere(matcher: RequestMatcher, { path }: MatcherShape): boolean {
    const covers = (pattern: PathPattern): boolean =>
      pattern.match(path) !== undefined ||
      (matcher instanceof PathPatternRequestMatcher && pattern.covers(matcher.pattern));
    return SOCKET_SEGMENT.test(path) || this.servedElsewhere.some(covers);
  }
}

/** A guard is a fallback if it is written for a wider area than the claim and, among rules, asks for less. */
function isFallback(guard: Guard, { chain, rule, shape }: Claim): boolean {
  const isWider = ({ matcher }: { matcher: RequestMatcher }): boolean =>
    alternativesOf(matcher).some((each) => {
      const other = shapeOf(each);
      return each === ANY_REQUEST || (other?.rest === 'optional' && other.segments.length < namedDepth(shape));
    });
  if (!guard.chain) return true;
  if (!rule) {
    const hasOwnRule = guard.rule !== undefined && !isWider(guard.rule);
    return guard.chain !== chain && isWider(guard.chain) && !hasOwnRule;
  }
  if (guard.chain !== chain || !guard.rule || !isWider(guard.rule)) return false;
  const { access } = guard.rule;
  return access === permitAll || (access === authenticated && rule.access !== authenticated);
}

/** How many segments lead up to the last plain one. */
function namedDepth({ segments }: MatcherShape): number {
  return segments.findLastIndex((segment) => typeof segment === 'string') + 1;
}

function servesMethod({ methods }: ServedPath, method: string | undefined): boolean {
  if (!method || !methods || methods.includes(method)) return true;
  // Express responds to OPTIONS for every route, and to HEAD with the handler of GET.
  return method === 'OPTIONS' || (method === 'HEAD' && methods.includes('GET'));
}

function subjectOf({ chain, rule, matcher }: Claim): string {
  if (rule) return `The rule [${rule.description}]`;
  return `The pattern [${matcher.description}] of ${chain.filters.length === 0 ? 'ignoring()' : 'securityMatcher()'}`;
}

function namesOf(routes: readonly ServedPath[]): string {
  return [...new Set(routes.map(({ name }) => name))].join(', ');
}
