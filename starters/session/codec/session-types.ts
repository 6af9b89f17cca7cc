import { randomBytes } from 'node:crypto';
import { HaricotError, token } from 'haricot';
import { DetachedRow } from './orm-rows.js';

/**
 * Classes whose instances are kept in sessions, each under a name that must stay the same from release to release.
 * An app may declare several such beans.
 *
 * @example
 * ```ts
 * \@Bean(SessionTypes)
 * sessionTypes() {
 *   return { Customer, 'shop.Cart': Cart };
 * }
 * ```
 */
export const SessionTypes = token<SessionTypes>('SessionTypes');
export type SessionTypes = Readonly<Record<string, { readonly prototype: object; readonly name: string }>>;

/** The names under which classes are stored. */
export class TypeRegistry {
  private readonly prototypes = new Map<string, object>();
  private readonly names = new Map<object, string>();
  private readonly withPrivateState = new Set<object>();

  constructor(
    declared: readonly SessionTypes[],
    private readonly shared: boolean,
  ) {
    this.register('haricot.DetachedRow', DetachedRow.prototype);
    for (const [name, type] of declared.flatMap((types) => Object.entries(types))) {
      if (typeof type !== 'function' || !(type as SessionTypes[string]).prototype) {
        throw new HaricotError('INVALID_SESSION_TYPE', `the session type "${name}" is not a class`, {
          action: 'Give the class itself. If it is undefined here, look for a cycle of imports.',
        });
      }
      const { prototype } = type as SessionTypes[string];
      if ((this.prototypes.get(name) ?? prototype) !== prototype) {
        throw new HaricotError('DUPLICATE_SESSION_TYPE', `two classes are registered as the session type "${name}"`, {
          action: 'Give one of them another name in its SessionTypes bean.',
        });
      }
      this.register(name, prototype);
      if (shared && hasPrivateState(prototype)) this.withPrivateState.add(prototype);
    }
  }

  prototypeOf(name: string): object | undefined {
    return this.prototypes.get(name);
  }

  /** The name for a class, unless another process could not bring its instances back. */
  nameOf(prototype: object): string | undefined {
    const name = this.names.get(prototype);
    if (!this.shared) {
      // Within one process a class can be learned. The random suffix keeps it from any namesake.
      return name ?? this.register(`${classNameOf(prototype)}~${randomBytes(6).toString('base64url')}`, prototype);
    }
    return this.withPrivateState.has(prototype) ? undefined : name;
  }

  private register(name: string, prototype: object): string {
    this.prototypes.set(name, prototype);
    if (!this.names.has(prototype)) this.names.set(prototype, name);
    return name;
  }
}

/** @param what says which value holds the instance, and where */
export function unshareable(prototype: object, what: string): HaricotError {
  const type = classNameOf(prototype);
  if (hasPrivateState(prototype)) {
    return new HaricotError('UNSTORABLE_SESSION_VALUE', `${what}, whose #private members cannot be brought back`, {
      action: `Make them ordinary members of ${type} (TypeScript's \`private\` will do), or store a plain object.`,
    });
  }
  return new HaricotError('UNREGISTERED_SESSION_TYPE', `${what}, a class that no other process could find`, {
    action: `Name it in a configuration class: @Bean(SessionTypes) sessionTypes() { return { ${type} }; }`,
  });
}

export function classNameOf(prototype: object): string {
  return (prototype.constructor as { name?: string } | undefined)?.name || 'anonymous';
}

const PRIVATE_ACCESS = /\bthis\.#|__(classP|p)rivate/;

/** Whether a class, or one that it extends, has `#private` members. They show only in its source, compiled or not. */
function hasPrivateState(prototype: object | null): boolean {
  if (prototype === null || prototype === Object.prototype) return false;
  return (
    PRIVATE_ACCESS.test(String(prototype.constructor)) ||
    hasPrivateState(Object.getPrototypeOf(prototype) as object | null)
  );
}
