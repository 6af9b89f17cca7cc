import type { BeanType, Class } from './bean-type.js';

/** What an app is made of: a configuration or component class, a starter, or a bean from `defineBean`. */
export type Source = Class | Starter | DefinedBean;

/** A bean that was declared without a class. */
export class DefinedBean {
  /** Keeps other objects from passing for one at compile time. */
  declare private readonly brand: never;

  /** @internal */
  constructor(
    /** @internal */
    readonly type: BeanType,
    /** @internal */
    readonly factory: (...args: never[]) => unknown,
    /** @internal */
    readonly options: object,
  ) {}
}

/** A list of auto-configurations. It applies once `@Import` names it. */
export class Starter {
  /** Keeps other objects from passing for one at compile time. */
  declare private readonly brand: never;

  /** @internal */
  constructor(
    readonly name: string,
    /** @internal */
    readonly members: readonly (Class | Starter)[],
  ) {}
}

/**
 * Creates a starter from auto-configurations and other starters.
 *
 * @example
 * ```ts
 * export const MailStarter = starter('mail', [MailAutoConfiguration]);
 * ```
 */
export function starter(name: string, members: readonly (Class | Starter)[]): Starter {
  return new Starter(name, members);
}
