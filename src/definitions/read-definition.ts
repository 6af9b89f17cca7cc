import type { DefineBeanOptions } from '../annotations/bean.js';
import { isBeanType, superclassOf, type BeanType, type Class } from '../annotations/bean-type.js';
import { declarationsOf, declareMember, withInherited, type Declaration } from '../annotations/declarations.js';
import type { AnyMethod } from '../annotations/decorator.js';
import type { Injectable } from '../annotations/dependency.js';
import type { DefinedBean } from '../annotations/source.js';
import { promised } from '../awaitable.js';
import { erasedBeanType, undefinedType } from '../errors/declaration-failures.js';
import type { Site } from '../errors/source-location.js';
import { boundProperties } from '../properties/configuration-properties.js';
import type { BeanDefinition } from './bean-definition.js';
import { constructorParameters, methodParameters, parametersOf } from './parameters.js';

type Essentials = Pick<BeanDefinition, 'name' | 'type' | 'label' | 'code' | 'parameters' | 'instantiate'> &
  Partial<Pick<BeanDefinition, 'isConfiguration' | 'configuration' | 'method' | 'isStatic'>>;

/** Combines how a bean is instantiated with what its decorators declare. */
function createDefinition(bean: Essentials, declaration: Declaration): BeanDefinition {
  const { type } = bean;
  return Object.freeze({
    name: declaration.name ?? bean.name,
    type,
    types: matchedTypes(type, declaration, bean),
    label: bean.label,
    primary: declaration.primary ?? false,
    scope: declaration.scope ?? 'singleton',
    lazy: declaration.lazy ?? false,
    order: declaration.order ?? (typeof type === 'function' ? withInherited(type).order : undefined),
    qualifiers: declaration.qualifiers ?? [],
    dependsOn: declaration.dependsOn ?? [],
    conditions: declaration.conditions ?? [],
    destroyMethod: declaration.destroyMethod,
    code: bean.code,
    isConfiguration: bean.isConfiguration ?? false,
    configuration: bean.configuration,
    method: bean.method,
    isStatic: bean.isStatic ?? false,
    parameters: bean.parameters,
    instantiate: bean.instantiate,
  });
}

/** The definition of a class that is a bean itself. */
export function classDefinition(type: Class): BeanDefinition {
  const declaration = withInherited(type);
  const label = type.name || '(anonymous class)';
  const prefix = declaration.propertyPrefix;
  const isProperties = prefix !== undefined;
  const bean: Essentials = {
    name: decapitalize(label),
    type,
    label,
    code: type,
    isConfiguration: declaration.role !== 'component' && !isProperties,
    parameters: isProperties
      ? [boundProperties(type, prefix)]
      : constructorParameters({ label, code: type }, declaration),
    instantiate: (args): unknown => (isProperties ? args[0] : Reflect.construct(type, args)),
  };
  return createDefinition(bean, declaration);
}

/** The definition of a `@Bean` method. */
export function methodDefinition(
  configuration: BeanDefinition,
  method: string | symbol,
  declaration: Declaration,
  isStatic: boolean,
): BeanDefinition {
  const owner = configuration.type as Class;
  const target = (isStatic ? owner : owner.prototype) as Record<string | symbol, AnyMethod>;
  const site = { label: `${configuration.label}.${String(method)}`, code: target[method]! };
  const type: unknown = declaration.type
    ? declaration.type[0]
    : Reflect.getMetadata('design:returntype', target, method);
  if (declaration.type && type === undefined) throw undefinedType(site, 'the type in @Bean');
  if (!isBeanType(type)) throw erasedBeanType(site, type);
  const parameters = methodParameters(site, target, method, declaration);
  const instantiate = (args: unknown[], instance: unknown): unknown =>
    promised(((instance ?? target) as typeof target)[method]!(...(args as never[])));
  const name = String(method);
  return createDefinition(
    { ...site, name, type, configuration, method, isStatic, parameters, instantiate },
    declaration,
  );
}

/** The definition of a bean from `defineBean`. */
export function functionDefinition({ type, factory: code, options }: DefinedBean): BeanDefinition {
  const { annotations = [], ...declared } = options as DefineBeanOptions;
  if (type === undefined) throw undefinedType({ label: declared.name ?? 'defineBean', code }, 'the type');
  const name = declared.name ?? decapitalize(type.name);
  const site = { label: name, code };
  if (!isBeanType(type)) throw erasedBeanType(site, type);

  const holder = class {};
  for (const annotate of annotations.toReversed()) annotate(holder, name, { value: code });
  const declaration = { ...declareMember(holder, name, true), ...declared };
  const parameters = parametersOf(site, declaration);
  const instantiate = (args: unknown[]): unknown => promised(code(...(args as never[])));
  return createDefinition({ ...site, name, type, parameters, instantiate }, declaration);
}

/** The definition of an object that the container does not construct: `source` supplies it. */
export function externalDefinition(
  type: BeanType,
  source: Injectable,
  declaration: Declaration,
  label = type.name,
): BeanDefinition {
  const instantiate = ([object]: unknown[]): unknown => object;
  const code = typeof type === 'function' ? type : instantiate;
  return createDefinition({ name: type.name, type, label, code, parameters: [source], instantiate }, declaration);
}

/** A bean matches its type, that type's superclasses, and whatever it or any of them lists in `@Implements`. */
function matchedTypes(declared: BeanType, declaration: Declaration, site: Site): BeanType[] {
  const types: BeanType[] = [];
  const addContract = (type: BeanType): void => {
    if (!isBeanType(type)) throw undefinedType(site, 'a type in @Implements');
    add(type);
  };
  const add = (type: BeanType): void => {
    if (types.includes(type)) return;
    types.push(type);
    if (typeof type !== 'function') return;
    const parent = superclassOf(type);
    if (isBeanType(parent)) add(parent);
    declarationsOf(type).implements?.forEach(addContract);
  };
  add(declared);
  declaration.implements?.forEach(addContract);
  return types;
}

function decapitalize(name: string): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}
