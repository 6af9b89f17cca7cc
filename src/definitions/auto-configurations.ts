import { declarationsOf, withInherited } from '../annotations/declarations.js';
import type { Class } from '../annotations/bean-type.js';
import { undefinedType } from '../errors/declaration-failures.js';
import { HaricotError } from '../errors/haricot-error.js';
import { Starter, type Source } from '../annotations/source.js';

export function isAutoConfiguration(source: Source): source is Class | Starter {
  return (
    source instanceof Starter || (typeof source === 'function' && declarationsOf(source).role === 'auto-configuration')
  );
}

/**
 * The auto-configurations that these sources bring, in an order that neither imports nor a minifier can change:
 * by the name of their starter and their place in it, then moved as `before` and `after` demand.
 * One that is excluded keeps its place, and brings no others.
 */
export function orderAutoConfigurations(
  sources: Iterable<Class | Starter>,
  isExcluded: (type: Class) => boolean,
): Class[] {
  const all = autoConfigurationsOf(sources, isExcluded);
  const sorted = new Set<Class>();
  const visit = (type: Class, path: readonly Class[]): void => {
    if (sorted.has(type)) return;
    if (path.includes(type)) throw orderCycle([...path.slice(path.indexOf(type)), type]);
    for (const other of all) {
      if (neighbours(type, 'after').includes(other) || neighbours(other, 'before').includes(type)) {
        visit(other, [...path, type]);
      }
    }
    sorted.add(type);
  };
  for (const type of all) visit(type, []);
  return [...sorted];
}

/** As `orderAutoConfigurations`, without regard to `before` and `after`. */
export function autoConfigurationsOf(
  sources: Iterable<Class | Starter>,
  isExcluded?: (type: Class) => boolean,
): Class[] {
  const found = new Set(sources);
  for (const source of found) {
    if (typeof source === 'function' && isExcluded?.(source)) continue;
    const members =
      source instanceof Starter ? source.members : withInherited(source).imports?.filter(isAutoConfiguration);
    for (const member of members ?? []) {
      if (!member) throw undefinedType(undefined, `a member of the starter "${source.name}"`);
      found.add(member);
    }
  }
  const byName = [...found].sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : nameOf(a) > nameOf(b) ? 1 : 0));
  const listed = byName.flatMap((source) => (source instanceof Starter ? source.members : []));
  return [...new Set([...listed, ...byName])].filter((source) => typeof source === 'function');
}

/** The declared name comes first, as a minifier leaves it alone. */
export function nameOf(source: Class | Starter): string {
  return (typeof source === 'function' && declarationsOf(source).name) || source.name;
}

function neighbours(type: Class, side: 'before' | 'after'): readonly Class[] {
  const others = declarationsOf(type)[side] ?? [];
  if (others.some((other) => !other)) throw undefinedType({ label: type.name, code: type }, `a class in "${side}"`);
  return others;
}

function orderCycle(cycle: readonly Class[]): HaricotError {
  return new HaricotError('AUTO_CONFIGURATION_CYCLE', 'some auto-configurations must each come after the other', {
    details: [['Cycle', cycle.map((type) => type.name).join(' after ')]],
    action: 'Remove one of their `before` or `after` options.',
  });
}
