import type { FilterChainProxy } from '../../web/chain/filter-chain-proxy.js';
import { AuthorizationFilter } from '../../web/authorization/authorization-filter.js';
import { isPathless } from '../../web/chain/express-versions.js';
import { foldCase } from '../../web/matchers/respelled-text.js';
import { descriptionOf, parseEndpoint } from '../description-of.js';
import type { Routing } from '../express/routing.js';
import { examplesOfExpression, hasParameters, PARAMETER, withAndWithoutGroups } from '../routes/example-paths.js';
import { listLayers, pathOf, shownPathOf, type ListedRoute } from '../routes/list-routes.js';

/** The paths that one route, mount or filter serves, relative to the prefix of security. */
export interface ServedPath {
  /** For messages, such as `GET /users/:id`. */
  readonly name: string;
  /** Nothing for all methods. */
  readonly methods: readonly string[] | undefined;
  /** In Express's syntax, up to the first wildcard. */
  readonly segments: readonly string[];
  /** Whether more segments must follow, as for a wildcard, or may, as for a mount. */
  readonly rest: 'none' | 'required' | 'optional';
  /** `possible` is middleware that may only pass requests on, or a route whose path cannot be read. */
  readonly kind: 'route' | 'filter' | 'possible';
  /** Where security is mounted, as in `/account`. */
  readonly prefix: string;
}

type Shape = Pick<ServedPath, 'segments' | 'rest'>;

/** What is served behind security. Nothing if the place of security in the app cannot be seen. */
export function servedPaths(routing: Routing): ServedPath[] | undefined {
  const layers = listLayers(routing).flatMap((route) => shapesOf(route).map((shape) => ({ route, ...shape })));
  const mounts: (readonly string[])[] = [];
  const served: ServedPath[] = [];
  for (const [index, { route, segments, rest, isExact }] of layers.entries()) {
    if (routing.isSecurity(route.layer)) {
      if (!isExact) return undefined;
      mounts.push(segments);
      continue;
    }
    const mount = mounts.find((each) => startsWith(segments, rest === 'none' ? each : each.slice(0, segments.length)));
    if (!mount) continue;
    const precedesRoutes = (): boolean =>
      layers.some(
        (later, at) => at > index && later.route.kind !== 'middleware' && startsWith(later.segments, segments),
      );
    const kind = route.kind === 'middleware' ? kindOfMiddleware(route, precedesRoutes) : 'route';
    if (!kind) continue;
    served.push({
      name: nameOf(route),
      methods: route.methods,
      segments: segments.slice(mount.length),
      rest,
      kind: isExact ? kind : 'possible',
      prefix: mount.map((segment) => `/${segment}`).join(''),
    });
  }
  return mounts.length > 0 ? [...served, ...servedByFilters(routing.proxy)] : undefined;
}

/** Middleware does not say whether it responds. Its parameters and its place among the routes are the evidence. */
function kindOfMiddleware({ layer }: ListedRoute, precedesRoutes: () => boolean): ServedPath['kind'] | undefined {
  const { handle, name } = layer;
  const slash = isPathless(layer);
  if (name === 'securityPrefix' || (slash && isNotFoundHandler(handle))) return undefined;
  // Without `next`, it has to respond. A wrapper that takes `...args` has a length of zero.
  if (handle.length === 2) return 'route';
  if (precedesRoutes()) return slash ? undefined : 'possible';
  // With a path and no route below that, it is there to respond, as a GraphQL server or a proxy is.
  return slash ? 'possible' : 'route';
}

/** One that mentions 404 and has no branch responds with nothing else. */
function isNotFoundHandler(handle: object): boolean {
  const source = Function.prototype.toString.call(handle);
  return /\b404\b|NotFound/.test(source) && !/\b(if|switch|catch)\b|\?|&&|\|\|/.test(source);
}

export function nameOf(route: ListedRoute): string {
  const path = shownPathOf(route);
  if (route.kind === 'route') return `${route.methods?.join('|') ?? 'ALL'} ${path}`;
  return `${route.kind === 'static' ? 'the static files' : 'the handler'} at ${path}`;
}

function shapesOf(route: ListedRoute): (Shape & { isExact: boolean })[] {
  const parts = route.parts.map((part) => (part instanceof RegExp ? exampleOf(part) : part));
  const unknown = route.parts.findIndex((part) => typeof part !== 'string');
  if (unknown < 0) return shapesOfPath(pathOf(route), route.kind !== 'route', true);
  // A regular expression may serve anything below its mount, and certainly serves an example that it matches.
  const mount = shapesOfPath(pathOf({ ...route, kind: 'middleware', parts: parts.slice(0, unknown) }), true, false);
  if (route.kind !== 'route' || parts.includes(undefined)) return mount;
  return [...mount, ...shapesOfPath(pathOf({ ...route, parts }), false, true)];
}

function exampleOf(expression: RegExp): string | undefined {
  return examplesOfExpression(expression).find((path) => /^\/[\w/.-]*$/.test(path) && path.search(expression) === 0);
}

function shapesOfPath(path: string, isMount: boolean, isExact: boolean): (Shape & { isExact: boolean })[] {
  return withAndWithoutGroups(isMount ? path.replace(/\/\{\*path\}$/, '') : path).map((variant) => {
    const all = variant.split('/').filter(Boolean);
    const wildcard = all.findIndex((segment) => /(?<!\\)\*/.test(segment));
    if (wildcard >= 0) return { segments: all.slice(0, wildcard), rest: 'required', isExact };
    return { segments: all, rest: isMount ? 'optional' : 'none', isExact };
  });
}

function startsWith(segments: readonly string[], start: readonly string[]): boolean {
  return start.every((expected, index) => {
    const segment = segments[index];
    if (segment === undefined) return false;
    return hasParameters(expected) || hasParameters(segment) || foldCase(segment) === foldCase(expected);
  });
}

/** The endpoints that filters describe. A filter after the rules that describes none may serve any path. */
function servedByFilters({ chains }: FilterChainProxy): ServedPath[] {
  const common = { methods: undefined, prefix: '' };
  return chains.flatMap(({ filters }) =>
    filters.flatMap((filter, index): ServedPath[] => {
      const served = (descriptionOf(filter).endpoints ?? []).flatMap(parseEndpoint).map(({ path }): ServedPath => {
        const all = path.split('/').filter(Boolean);
        const rest = all.at(-1) === '**' ? 'optional' : 'none';
        const segments = (rest === 'none' ? all : all.slice(0, -1)).map((each) => (/[{*?]/.test(each) ? ':any' : each));
        return { ...common, name: path, segments, rest, kind: 'filter' };
      });
      if (served.length > 0 || !(filters[index - 1] instanceof AuthorizationFilter)) return served;
      return [{ ...common, name: 'a filter', segments: [], rest: 'optional', kind: 'possible' }];
    }),
  );
}

/** A segment as a request spells it, with a value for each parameter that no rule is likely to single out. */
export function spelled(segment: string): string {
  return segment.replace(PARAMETER, 'x~x').replace(/\\(.)/g, '$1');
}

/** Paths that represent all that it serves. The last is the deepest. */
export function examplesOf({ segments, rest }: ServedPath): string[] {
  const start = segments.map((segment) => `/${spelled(segment)}`).join('');
  const deep = `${start}/x~x/x~x/x~x`;
  if (rest === 'none') return [start || '/'];
  return rest === 'optional' ? [start || '/', deep] : [deep];
}
