import { HaricotError } from 'haricot';

/** Lets one authority imply others. Declare it as a bean, and every rule follows it. */
export abstract class RoleHierarchy {
  /** These authorities, and all that they imply. */
  abstract getReachableGrantedAuthorities(authorities: readonly string[]): readonly string[];
}

/**
 * A hierarchy that is written as text.
 *
 * @example
 * ```ts
 * RoleHierarchyImpl.fromHierarchy('ROLE_ADMIN > ROLE_STAFF > ROLE_USER');
 * ```
 */
export class RoleHierarchyImpl extends RoleHierarchy {
  readonly #implied = new Map<string, ReadonlySet<string>>();

  /** Each line is a chain of authorities, each of which implies the next. */
  static fromHierarchy(text: string): RoleHierarchyImpl {
    const direct = new Map<string, string[]>();
    for (const line of text.split('\n').filter((each) => each.trim() !== '')) {
      const chain = line.split('>').map((name) => name.trim());
      if (chain.length < 2 || chain.includes(''))
        throw invalid(`the line "${line.trim()}" is not a chain of authorities`);
      for (const [index, higher] of chain.slice(0, -1).entries()) {
        direct.set(higher, [...(direct.get(higher) ?? []), chain[index + 1]!]);
      }
    }
    const hierarchy = new RoleHierarchyImpl();
    for (const [authority, lower] of direct) {
      const implied = new Set(lower);
      for (const each of implied) for (const next of direct.get(each) ?? []) implied.add(next);
      if (implied.has(authority)) throw invalid(`${authority} is above itself`);
      hierarchy.#implied.set(authority, implied);
    }
    return hierarchy;
  }

  getReachableGrantedAuthorities(authorities: readonly string[]): readonly string[] {
    if (!authorities.some((authority) => this.#implied.has(authority))) return authorities;
    return [...new Set(authorities.flatMap((authority) => [authority, ...(this.#implied.get(authority) ?? [])]))];
  }
}

function invalid(fault: string): HaricotError {
  return new HaricotError('INVALID_ROLE_HIERARCHY', `in the role hierarchy, ${fault}`, {
    action: "Write one chain a line, from the highest down and with no circle: 'ROLE_ADMIN > ROLE_STAFF > ROLE_USER'.",
  });
}

/** What a caller holds, under a hierarchy if there is one. */
export function reachable(authorities: readonly string[], hierarchy: RoleHierarchy | undefined): readonly string[] {
  return hierarchy ? hierarchy.getReachableGrantedAuthorities(authorities) : authorities;
}
