import { declarationsOf, membersOf } from '../annotations/declarations.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import type { Environment } from './environment.js';
import { placeholderNames } from './placeholders.js';
import { variableName, type PropertyValue } from './property-source.js';
import { ValueDependency } from './value.js';

const MAX_WARNINGS = 50;

/**
 * Warnings about the properties that nothing has read and that lie under a bound prefix.
 *
 * @param uncreated the beans that have not been created, and so may still read properties
 */
export function unusedPropertyWarnings(environment: Environment, uncreated: readonly BeanDefinition[]): string[] {
  const { used, prefixes, names, unsupported, warnings } = environment.usage;
  const under = (prefix: string): { property: PropertyValue; isVariable: boolean }[] =>
    environment.sources
      .flatMap((source) =>
        [source.get(prefix), ...source.below(prefix).map(({ property }) => property)].flatMap((property) =>
          property ? [{ property, isVariable: source.naming === 'variables' }] : [],
        ),
      )
      .filter(({ property }) => property.value !== '' && !used.has(property));

  const texts = environment.sources.flatMap(({ values }) => values.map(({ value }) => value));
  for (const name of new Set(texts.flatMap(placeholderNames))) environment.matches({ names: [name] });
  for (const name of new Set(uncreated.flatMap(expressionsOf).flatMap(placeholderNames))) {
    for (const { property } of under(name)) used.add(property);
  }
  const unbound = uncreated.flatMap(({ code }) => declarationsOf(code as never).propertyPrefix ?? []);
  const notYetBound = new Set(unbound.flatMap(under).map(({ property }) => property));

  const lines = [...warnings];
  for (const [name, advice] of unsupported) {
    const found = under(name).map(({ property }) => property);
    if (found[0])
      lines.push(`The property ${describeProperty(found[0])} is not supported, and has no effect. ${advice}`);
    for (const property of found) used.add(property);
  }
  for (const { property, isVariable } of [...prefixes].flatMap(under)) {
    if (lines.length >= MAX_WARNINGS) break;
    // SERVER_SOFTWARE, or a key of a class that is not bound yet, is reported only if it is one letter away from a known name.
    const mayBeUnrelated = isVariable || notYetBound.has(property);
    const nearest = nearestName(property.name, names, mayBeUnrelated ? 1 : 3);
    if (used.has(property) || (mayBeUnrelated && !nearest)) continue;
    used.add(property);
    lines.push(
      `The property ${describeProperty(property)} is unknown, and has no effect.${nearest ? ` Did you mean ${nearest}?` : ''}`,
    );
  }
  return lines;
}

function expressionsOf({ type, parameters }: BeanDefinition): string[] {
  const members = typeof type === 'function' ? [...(membersOf(type)?.values() ?? [])] : [];
  const injections = members.flatMap(({ value, inject = [] }) => [value?.(undefined), ...inject]);
  return [...parameters, ...injections].flatMap((each) => (each instanceof ValueDependency ? [each.expression] : []));
}

function nearestName(name: string, known: Iterable<string>, limit: number): string | undefined {
  const wanted = variableName(name);
  let nearest: string | undefined;
  for (const candidate of known) {
    const spelled = variableName(candidate);
    const distance = Math.abs(spelled.length - wanted.length) > limit ? Infinity : editDistance(wanted, spelled);
    if (distance <= limit) [nearest, limit] = [candidate, distance - 1];
  }
  return nearest;
}

/** With a wrong separator, as in `--password:secret`, the value is part of the name. */
function describeProperty({ name, origin }: PropertyValue): string {
  return `${name.replace(/[^\p{L}\p{N}_.[\]-].*/su, '…')} (${origin})`;
}

/** How many letters must be added, dropped, changed or swapped with a neighbour to turn one text into the other. */
export function editDistance(a: string, b: string): number {
  let before: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? before[j - 2]! + 1 : Infinity;
      row[j] = Math.min(last[j]! + 1, row[j - 1]! + 1, last[j - 1]! + Number(a[i - 1] !== b[j - 1]), swap);
    }
    [before, last] = [last, row];
  }
  return last[b.length]!;
}
