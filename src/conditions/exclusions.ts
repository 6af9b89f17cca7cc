import type { Class } from '../annotations/bean-type.js';
import type { ConditionOutcome } from './condition.js';
import { HaricotError } from '../errors/haricot-error.js';
import type { Logger } from '../logging/logger.js';
import type { Environment } from '../properties/environment.js';
import { isAutoConfiguration, nameOf } from '../definitions/auto-configurations.js';

const PROPERTY = 'autoconfigure.exclude';

interface Exclusion {
  readonly target: Class | string;
  /** Where it was asked for. */
  readonly place: string;
}

/** The auto-configurations that an app has asked to do without, in code or by the property. */
export class Exclusions {
  private readonly exclusions: readonly Exclusion[];
  private readonly known = new Set<Class>();

  constructor(inCode: readonly (Class | string)[], environment: Environment) {
    if (!isExcludableList(inCode)) throw notExcludable();
    const listed = environment.findList(PROPERTY) ?? [];
    this.exclusions = [
      ...inCode.map((target) => ({ target, place: 'the exclude option' })),
      ...listed.map(({ value, origin }) => ({ target: value.trim(), place: `${PROPERTY} (${origin})` })),
    ];
  }

  /** Notes auto-configurations that the app has, whether or not they come to apply. */
  addKnown(types: readonly Class[]): void {
    for (const type of types) this.known.add(type);
  }

  /** Why an auto-configuration is left out, if it is. */
  outcomeFor(type: Class): ConditionOutcome | undefined {
    const place = this.exclusions.find(({ target }) => matches(target, type))?.place;
    if (place === undefined) return undefined;
    const name = nameOf(type);
    return { match: false, reason: `${name} is excluded by ${place}`, fix: `stop excluding ${name}` };
  }

  /** A plain name that matches nothing is a typo. A dotted one is from Spring, which has many that Haricot lacks. */
  checkNames(logger: Logger): void {
    const known = [...this.known];
    for (const { target, place } of this.exclusions) {
      if (typeof target !== 'string' || known.some((type) => matches(target, type))) continue;
      if (!target.includes('.')) throw unknownName(target, place, known);
      logger.warn(`${place} names ${target}, and this app has no such auto-configuration. You can remove the entry.`);
    }
  }
}

function isExcludableList(targets: unknown): boolean {
  return (
    Array.isArray(targets) &&
    targets.every(
      (each: Class | string) => typeof each === 'string' || (typeof each === 'function' && isAutoConfiguration(each)),
    )
  );
}

function matches(target: Class | string, type: Class): boolean {
  if (typeof target !== 'string') return target === type;
  return [nameOf(type), type.name].some((name) => target === name || target.endsWith(`.${name}`));
}

function notExcludable(): HaricotError {
  return new HaricotError('INVALID_EXCLUSION', 'only auto-configurations can be excluded', {
    action:
      'Give a list of @AutoConfiguration classes or of their names.\n' +
      'To leave out another class or a whole starter, remove it from @Import.',
  });
}

function unknownName(name: string, place: string, known: readonly Class[]): HaricotError {
  const names = known.map(nameOf).sort();
  return new HaricotError('INVALID_EXCLUSION', `there is no auto-configuration named "${name}" to exclude`, {
    details: [
      ['Named by', place],
      ['The app has', names.join('\n') || 'none'],
    ],
    action: 'Correct the name, or remove it.',
  });
}
