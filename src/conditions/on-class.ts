import { HaricotError } from '../errors/haricot-error.js';
import { Conditional, type ConditionAnnotation } from './condition.js';

/** The options of `@ConditionalOnClass`. */
export interface ClassConditionOptions {
  /** The packages that a failure tells the user to install; by default, the missing ones. */
  install?: readonly string[];
}

const PACKAGE_NAME = /^(node:[\w/]+|(@[\w.~-]+\/)?[\w~-][\w.~-]*)$/;

/**
 * Matches if the app has each of these packages. None is loaded.
 *
 * @example
 * ```ts
 * @ConditionalOnClass('knex', { install: ['knex', 'sqlite3'] })
 * ```
 */
export function ConditionalOnClass(
  ...args: [string, ...string[]] | [string, ...string[], ClassConditionOptions]
): ConditionAnnotation {
  const last = args.at(-1);
  const options = typeof last === 'object' ? last : undefined;
  const names = packageNames('@ConditionalOnClass', options ? args.slice(0, -1) : args);
  return Conditional((context) => {
    const missing = names.filter((name) => !context.isInstalled(name));
    if (missing.length === 0) return { match: true, reason: describe(names, 'installed') };
    const install = options?.install ?? missing.filter((name) => !name.startsWith('node:'));
    const fix = install.length > 0 ? `run \`npm install ${install.join(' ')}\`` : undefined;
    return { match: false, reason: describe(missing, 'not installed'), fix };
  });
}

/** Matches if the app has none of these packages. */
export function ConditionalOnMissingClass(...packages: [string, ...string[]]): ConditionAnnotation {
  const names = packageNames('@ConditionalOnMissingClass', packages);
  return Conditional((context) => {
    const found = names.filter((name) => context.isInstalled(name));
    return found.length > 0
      ? { match: false, reason: describe(found, 'installed') }
      : { match: true, reason: describe(names, 'not installed') };
  });
}

function describe(names: readonly string[], state: string): string {
  const list = names.map((name) => `"${name}"`).join(', ');
  return names.length === 1 ? `the package ${list} is ${state}` : `the packages ${list} are ${state}`;
}

function packageNames(decorator: string, names: readonly unknown[]): readonly string[] {
  if (names.length > 0 && names.every((name) => typeof name === 'string' && PACKAGE_NAME.test(name))) {
    return names as readonly string[];
  }
  throw new HaricotError('INVALID_DECLARATION', `${decorator} takes the names of packages`, {
    action: `Name each as npm does, with no path inside it: ${decorator}('mysql2').`,
  });
}
