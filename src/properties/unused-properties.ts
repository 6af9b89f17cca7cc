import { declarationsOf, membersOf } from '../annotations/declarations.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import { BOOT_PROPERTIES, STARTER_PREFIXES, type BootProperty } from './boot-properties.js';
import type { Environment } from './environment.js';
import { placeholderNames } from './placeholders.js';
import { compactName, hasSpringPrefix, isOwnName } from './property-names.js';
import type { PropertyValue } from './property-source.js';
import { ValueDependency } from './value.js';

const MAX_WARNINGS = 50;
const BOOT_VARIABLE = /^SERVER_(PORT$|ADDRESS$|SHUTDOWN|FORWARD_?HEADERS|SERVLET_|SSL_)/;

/**
 * Warnings about the properties that nothing has read and that lie under a bound prefix or one of Boot's.
 *
 * @param uncreated the beans that have not been created, and so may still read properties
 */
export function unusedPropertyWarnings(environment: Environment, uncreated: readonly BeanDefinition[]): string[] {
  const report = new PropertyReport(environment, uncreated);
  return [
    ...environment.usage.warnings,
    ...report.quoted(),
    ...report.withoutStarter(),
    ...report.unsupported(),
    ...report.unknown(),
    ...report.withoutRedisStore(),
  ];
}

/** Each method marks what it reports as used, so that a property gets only the first warning that fits. */
class PropertyReport {
  private readonly used: Set<PropertyValue>;
  private readonly variables: Set<PropertyValue>;
  /** The prefixes of the properties classes that have not been bound yet. */
  private readonly unbound: string[];
  /** Every compact name in one text. Most of the prefixes to check are in no source, and this rules them out at once. */
  private readonly allNames: string;

  constructor(
    private readonly environment: Environment,
    uncreated: readonly BeanDefinition[],
  ) {
    const { sources, usage } = environment;
    this.used = usage.used;
    this.variables = new Set(sources.flatMap(({ naming, values }) => (naming === 'variables' ? values : [])));
    this.unbound = uncreated.flatMap(({ code }) => declarationsOf(code as never).propertyPrefix ?? []);
    this.allNames = sources.flatMap(({ values }) => values.map(({ name }) => compactName(name))).join(' ');
    const texts = sources.flatMap(({ values }) => values.map(({ value }) => value));
    for (const name of new Set(texts.flatMap(placeholderNames))) environment.matches({ names: [name] });
    for (const name of new Set(uncreated.flatMap(expressionsOf).flatMap(placeholderNames)))
      this.take(this.unused(name));
  }

  /** YAML and JSON remove their own quotes, so any that remain there are meant. */
  quoted(): string[] {
    return [...this.used]
      .filter(({ name, origin }) => isOwnName(name) && !/\.(ya?ml|json):\d+$/i.test(origin))
      .filter((property) => /^(["']).*\1$/s.test(this.textOf(property)))
      .map(
        (property) =>
          `The property ${describe(property)} has quotes around its value, which count as part of it. Remove them.`,
      );
  }

  withoutStarter(): string[] {
    const loaded = [...this.environment.usage.prefixes, ...this.unbound];
    for (const each of BOOT_PROPERTIES) this.takeHarmless(each);
    return STARTER_PREFIXES.filter(({ reader }) => !loaded.includes(reader)).flatMap(({ name, advice }) => {
      const found = this.unused(name).filter((property) => this.isFromBoot(property));
      return this.report(found, `has no effect, as no starter reads it. ${advice}`);
    });
  }

  unsupported(): string[] {
    const { unsupported } = this.environment.usage;
    const waiting = new Set(this.waiting());
    const advise = (found: PropertyValue[], advice: string): string[] =>
      this.report(
        found.filter((property) => !waiting.has(property)),
        `is not supported, and has no effect. ${advice}`,
      );
    return [
      ...[...unsupported].flatMap(([name, advice]) => advise(this.unused(name), advice)),
      ...BOOT_PROPERTIES.flatMap(({ name, advice }) => advise(this.unused(name, true), advice)),
    ];
  }

  unknown(): string[] {
    const { prefixes, names } = this.environment.usage;
    const waiting = new Set(this.waiting());
    const lines: string[] = [];
    for (const property of new Set([
      ...[...prefixes].flatMap((prefix) => this.unused(prefix)),
      ...STARTER_PREFIXES.flatMap(({ name }) => this.unused(name).filter((each) => this.isFromBoot(each))),
    ])) {
      if (lines.length >= MAX_WARNINGS) break;
      // SERVER_SOFTWARE, or a key of a class that is not bound yet, is reported only if it is one letter away from a known name.
      const mayBeUnrelated = waiting.has(property) || (this.variables.has(property) && !this.isFromBoot(property));
      const nearest = nearestName(property.name, names, mayBeUnrelated ? 1 : 3);
      if (mayBeUnrelated && !nearest) continue;
      this.used.add(property);
      const advice = nearest ? `Did you mean ${nearest}?` : 'Remove it, or correct its name.';
      lines.push(`The property ${describe(property)} is unknown, and has no effect. ${advice}`);
    }
    return lines;
  }

  /** Boot keeps sessions in Redis once its library is present. Haricot needs to be told. */
  withoutRedisStore(): string[] {
    const { environment } = this;
    const [first] = ['url', 'host', 'port'].flatMap((key) => this.under(`spring.data.redis.${key}`));
    if (!first || !environment.usage.prefixes.has('session') || environment.find('session.store')) return [];
    return [
      `The property ${describe(first)} does not move sessions to Redis. Set session.store to redis, or to memory to keep them here.`,
    ];
  }

  /** One warning for a group of properties. */
  private report(properties: PropertyValue[], problem: string): string[] {
    const [first, ...others] = this.take(properties).slice(0, MAX_WARNINGS).map(describe);
    if (!first) return [];
    return [`The property ${first} ${problem}${others.length > 0 ? ` The same goes for ${others.join(', ')}.` : ''}`];
  }

  private under(prefix: string, exact = false): PropertyValue[] {
    if (!this.allNames.includes(compactName(prefix.replace(/^spring[._]/i, '')))) return [];
    return this.environment
      .places({ names: [prefix], exact })
      .flatMap(({ source, name }) => [...source.getAll(name), ...source.below(name).map(({ property }) => property)])
      .filter(({ value }) => value !== '');
  }

  private unused(prefix: string, exact = false): PropertyValue[] {
    // Until its starter is loaded, `datasource.*` without `spring.` may be the app's own.
    const isOurs = ({ name }: PropertyValue): boolean =>
      !exact ||
      !hasSpringPrefix(prefix) ||
      hasSpringPrefix(name) ||
      this.environment.usage.prefixes.has(prefix.split('.')[1]!);
    return this.under(prefix, exact).filter((property) => !this.used.has(property) && isOurs(property));
  }

  /** The properties that a class may yet read, also through an alias. */
  private waiting(): PropertyValue[] {
    const aliases = STARTER_PREFIXES.filter(({ reader }) => this.unbound.includes(reader)).map(({ name }) => name);
    return [...this.unbound, ...aliases].flatMap((prefix) => this.unused(prefix));
  }

  private take(properties: PropertyValue[]): PropertyValue[] {
    for (const property of properties) this.used.add(property);
    return properties;
  }

  /** Judges a property by the value that wins, so that a profile can switch a feature off. */
  private takeHarmless({ name, harmless }: BootProperty): void {
    if (!harmless) return;
    const isHarmless = (property: PropertyValue, _: number, all: PropertyValue[]): boolean => {
      const value = this.textOf(all.find((each) => compactName(each.name) === compactName(property.name))!);
      try {
        return harmless instanceof RegExp ? harmless.test(value) : harmless(value, this.environment);
      } catch {
        return false; // a placeholder in a property that nothing reads must not stop the app
      }
    };
    this.take(this.unused(name, true).filter(isHarmless));
  }

  /** Other programs set variables such as SERVER_SOFTWARE and PORT, and `session.*` may be the app's own. */
  private isFromBoot(property: PropertyValue): boolean {
    const { name, origin } = property;
    if (hasSpringPrefix(name)) return true;
    if (!/^server/i.test(name)) return false;
    return !this.variables.has(property) || (BOOT_VARIABLE.test(name) && !origin.endsWith(' PORT'));
  }

  private textOf(property: PropertyValue): string {
    try {
      return this.environment.expand(property).value.trim();
    } catch {
      return property.value; // whoever reads the property reports its placeholder
    }
  }
}

function expressionsOf({ type, parameters }: BeanDefinition): string[] {
  const members = typeof type === 'function' ? [...(membersOf(type)?.values() ?? [])] : [];
  const injections = members.flatMap(({ value, inject = [] }) => [value?.(undefined), ...inject]);
  return [...parameters, ...injections].flatMap((each) => (each instanceof ValueDependency ? [each.expression] : []));
}

function nearestName(name: string, known: Iterable<string>, limit: number): string | undefined {
  const wanted = compactName(name.replace(/^spring[._]/i, ''));
  let nearest: string | undefined;
  for (const candidate of known) {
    const spelled = compactName(candidate.replace(/^spring\./, ''));
    const distance = Math.abs(spelled.length - wanted.length) > limit ? Infinity : editDistance(wanted, spelled);
    if (distance <= limit) [nearest, limit] = [candidate, distance - 1];
  }
  return nearest;
}

/** With a wrong separator, as in `--password:secret`, the value is part of the name. */
function describe({ name, origin }: PropertyValue): string {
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
