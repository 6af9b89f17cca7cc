import { classOf, type BeanType, type Class } from '../annotations/bean-type.js';
import { membersOf } from '../annotations/declarations.js';
import { Dependency, type Injectable } from '../annotations/dependency.js';
import type { ApplicationContext } from '../context/application-context.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import { theOne } from '../definitions/bean-registry.js';
import { fieldDependency, methodParameters } from '../definitions/parameters.js';

/**
 * The beans that a bean's declaration asks for, whether or not it has been created. Where the choice is open, as for
 * a provider or among several with no primary, these are all the candidates. This creates no bean.
 */
export function declaredUses(bean: BeanDefinition, context: ApplicationContext): BeanDefinition[] {
  const candidates = (wanted: BeanType | string): BeanDefinition[] =>
    (typeof wanted === 'string'
      ? context.beanDefinitions.filter(({ name }) => name === wanted)
      : context.getBeanProvider(wanted).definitions
    ).filter((each) => each !== bean);

  const chosen = (wanted: BeanType | string, qualifier?: string): BeanDefinition[] => {
    const all = candidates(wanted).filter(
      ({ name, qualifiers }) => qualifier === undefined || name === qualifier || qualifiers.includes(qualifier),
    );
    const one = theOne(all);
    return one ? [one] : all;
  };

  const beansFor = (wanted: Injectable): BeanDefinition[] => {
    if (!(wanted instanceof Dependency)) return chosen(wanted);
    const how = wanted.resolve;
    switch (how.kind) {
      case 'required':
      case 'optional':
        return chosen(how.type, how.qualifier);
      case 'list':
      case 'provider':
        return candidates(how.type);
      case 'lazy':
        return unlessInvalid(() => chosen(how.type()));
      case 'computed':
        return how.after ? candidates(how.after) : [];
    }
  };

  const singleton = context.getSingleton(bean);
  const type = (singleton !== undefined && classOf(singleton)) || bean.type;
  return [
    ...bean.dependsOn.flatMap((other) => unlessInvalid(() => chosen(other))),
    ...(bean.configuration && !bean.isStatic ? [bean.configuration] : []),
    ...[...bean.parameters, ...(typeof type === 'function' ? autowiredIn(type) : [])].flatMap(beansFor),
  ];
}

/** What the `@Autowired` fields and methods of a class ask for. */
function autowiredIn(type: Class): Injectable[] {
  const prototype = type.prototype as Record<string | symbol, unknown>;
  return [...(membersOf(type) ?? [])].flatMap(([key, member]) =>
    unlessInvalid(() => {
      if (member.value || member.callback !== 'autowired') return [];
      const label = String(key);
      const method = member.field ? undefined : prototype[key];
      if (typeof method === 'function') return [...methodParameters({ label, code: method }, prototype, key, member)];
      return [fieldDependency({ label, code: type }, member, Reflect.getMetadata('design:type', prototype, key))];
    }),
  );
}

/** A mistake in a declaration is reported when its bean is created, and must not fail the explanation. */
function unlessInvalid<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch {
    return [];
  }
}
