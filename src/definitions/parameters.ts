import { declarationsOf, type Declaration } from '../annotations/declarations.js';
import { erasedField, erasedParameter, undefinedType } from '../errors/declaration-failures.js';
import type { Site } from '../errors/source-location.js';
import { isBeanType, superclassOf, type BeanType, type Class } from '../annotations/bean-type.js';
import { Dependency, type Injectable } from '../annotations/dependency.js';
import { tsyringeInjections } from './tsyringe-injections.js';

/** What to pass to a constructor. A class that declares no parameters takes those of its superclass. */
export function constructorParameters(site: Site & { code: Class }, declaration: Declaration): readonly Injectable[] {
  if (declaration.inject) return parametersOf(site, declaration);
  const type = site.code;
  const reflected = Reflect.getOwnMetadata('design:paramtypes', type) as unknown[] | undefined;
  const parent = superclassOf(type);
  if (!reflected && type.length === 0 && parent && declarationsOf(parent).role) {
    return constructorParameters({ label: parent.name, code: parent }, declarationsOf(parent));
  }
  return parametersOf(site, { parameters: tsyringeInjections(type, declaration.parameters) }, reflected);
}

export function methodParameters(
  site: Site,
  target: object,
  key: string | symbol,
  declaration: Declaration,
): readonly Injectable[] {
  return parametersOf(site, declaration, Reflect.getMetadata('design:paramtypes', target, key) as unknown[]);
}

/** The `inject` list, else the types that the compiler recorded, checked now so that no mistake waits for first use. */
export function parametersOf(
  site: Site,
  { inject, parameters }: Declaration,
  reflected?: readonly unknown[],
): readonly Injectable[] {
  const types: readonly unknown[] = inject ?? reflected ?? [];
  const count = Math.max(types.length, site.code.length, parameters?.length ?? 0);
  const injectables = parameters
    ? Array.from({ length: count }, (_, index) => parameters[index]?.(types[index]) ?? types[index])
    : types;
  for (let index = 0; index < count; index++) {
    for (const type of typesIn(injectables[index])) {
      if (isBeanType(type)) continue;
      if (type === undefined && index < types.length) throw undefinedType(site, `the type of parameter ${index + 1}`);
      throw erasedParameter(site, index, count, type);
    }
  }
  return injectables as readonly Injectable[];
}

function typesIn(injectable: unknown): readonly unknown[] {
  return injectable instanceof Dependency ? injectable.types : [injectable];
}

/** What to assign to an `@Autowired` field. */
export function fieldDependency(site: Site, member: Declaration, reflected: unknown): Injectable {
  const wanted = member.field ?? (member.inject ? member.inject[0] : reflected);
  if (!typesIn(wanted).every(isBeanType) || (member.inject?.length ?? 1) !== 1) throw erasedField(site, wanted);
  if (wanted instanceof Dependency) return wanted;
  const kind = member.required === false ? 'optional' : 'required';
  return new Dependency([], { kind, type: wanted as BeanType, qualifier: member.qualifiers?.[0] });
}
