import type { CallSite } from 'haricot';

/** Kept apart from the rules and chains, which need it for nothing but warnings. */
const sites = new WeakMap<object, CallSite>();

/** Records the line of the app's source that declared a rule or a chain, and returns that rule or chain. */
export function declaredAt<T extends object>(declared: T, site: CallSite | undefined): T {
  if (site) sites.set(declared, site);
  return declared;
}

/**
 * The end of a warning about these rules or chains, such as ` (src/app.ts:14)`, or nothing where no line is known.
 * It reads source maps, so call it only for a warning that will be written.
 */
export function whereDeclared(...declared: object[]): string {
  const places = declared.flatMap((each) => sites.get(each)?.describe() ?? []);
  return places.length > 0 ? ` (${[...new Set(places)].join(', ')})` : '';
}
