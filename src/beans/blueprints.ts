import { declarationsOf, type Declaration } from '../annotations/declarations.js';
import type { AnyMethod } from '../annotations/decorator.js';
import { promised } from '../awaitable.js';
import { erasedBeanType, undefinedType } from '../errors/declaration-failures.js';
import { boundProperties } from '../properties/configuration-properties.js';
import { Blueprint, type Making } from './bean-definition.js';
import { isBeanType, superclassOf, type BeanType, type Class } from './bean-type.js';
import type { Injectable } from './dependency.js';
import { constructorParameters, methodParameters } from './parameters.js';

/** Reads the blueprint of a class that is a bean itself. */
export function classBlueprint(type: Class, declaration: Declaration): Blueprint {
  const isConfiguration = declaration.role !== 'component' && declaration.propertyPrefix === undefined;
  return blueprintOf(new ClassMaking(type, declaration), declaration, isConfiguration);
}

/** Reading the name of a class is slow, and few names are ever asked for, so they are read on demand. */
class ClassMaking implements Making {
  readonly code: Class;
  readonly owner: undefined;
  readonly parameters: readonly Injectable[];
  readonly instantiate: Making['instantiate'];

  constructor(
    readonly type: Class,
    declaration: Declaration,
  ) {
    const prefix = declaration.propertyPrefix;
    this.code = type;
    this.parameters = prefix === undefined ? constructorParameters(this, declaration) : [boundProperties(type, prefix)];
    this.instantiate = prefix === undefined ? construct : firstArgument;
  }

  get label(): string {
    return this.type.name || '(anonymous class)';
  }

  get name(): string {
    return this.label.charAt(0).toLowerCase() + this.label.slice(1);
  }
}

/** Reads the blueprint of a `@Bean` method. A static one needs no instance of its configuration. */
export function methodBlueprint(
  configuration: Blueprint,
  key: string | symbol,
  declaration: Declaration,
  isStatic: boolean,
): Blueprint {
  const type = configuration.type as Class;
  const target = (isStatic ? type : type.prototype) as Record<string | symbol, AnyMethod>;
  const site = { label: `${configuration.label}.${String(key)}`, code: target[key]! };
  const declared: unknown = declaration.type
    ? declaration.type[0]
    : Reflect.getMetadata('design:returntype', target, key);
  if (declaration.type && declared === undefined) throw undefinedType(site, 'the type in @Bean');
  if (!isBeanType(declared)) throw erasedBeanType(site, declared);
  const making: Making = {
    name: String(key),
    type: declared,
    ...site,
    owner: isStatic ? undefined : configuration,
    parameters: methodParameters(site, target, key, declaration),
    instantiate: (args, owner) => promised(((owner ?? target) as typeof target)[key]!(...(args as never[]))),
  };
  return blueprintOf(making, declaration, false);
}

export function blueprintOf(making: Making, declaration: Declaration, isConfiguration: boolean): Blueprint {
  const types = [making.type];
  addSupertypes(types, making.type, making);
  declaration.implements?.forEach((type) => addType(types, type, making));
  return new Blueprint(making, declaration, types, isConfiguration);
}

/** A bean matches its type, that type's superclasses, and whatever any of them lists in `@Implements`. */
function addSupertypes(types: BeanType[], type: BeanType, site: Making): void {
  if (typeof type !== 'function') return;
  const parent = superclassOf(type);
  if (parent && isBeanType(parent)) addType(types, parent, site);
  declarationsOf(type).implements?.forEach((contract) => addType(types, contract, site));
}

function addType(types: BeanType[], type: BeanType, site: Making): void {
  if (!isBeanType(type)) throw undefinedType(site, 'a type in @Implements');
  if (types.includes(type)) return;
  types.push(type);
  addSupertypes(types, type, site);
}

function construct(this: Making, args: unknown[]): unknown {
  return Reflect.construct(this.type as Class, args);
}

function firstArgument(args: unknown[]): unknown {
  return args[0];
}
