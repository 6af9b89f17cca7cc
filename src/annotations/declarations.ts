// Loads reflect-metadata before any of the app's classes, because tsc records their types only if it is present.
import '../packages/tsyringe-loader.cjs';
import { classOf, superclassOf, type BeanType, type Class } from './bean-type.js';
import type { Injectable } from './dependency.js';
import type { Source } from './source.js';
import type { PropertyOptions } from '../properties/property-type.js';

/** Chooses what to inject, given the type that the compiler recorded for the parameter or field, if any. */
export type Injection = (reflectedType: unknown) => Injectable;

/** What the decorators on one class, method or field have said. Decorators only write here; a context reads. */
export interface Declaration {
  role?: 'configuration' | 'auto-configuration' | 'component' | 'bean';
  /** The first argument of `@Bean`, boxed to tell a missing one from one that is `undefined`. */
  type?: readonly [BeanType];
  name?: string;
  inject?: readonly Injectable[];
  parameters?: Injection[];
  primary?: boolean;
  scope?: 'singleton' | 'prototype';
  order?: number;
  lazy?: boolean;
  qualifiers?: readonly string[];
  dependsOn?: readonly (BeanType | string)[];
  implements?: readonly BeanType[];
  destroyMethod?: string | false;
  /** Only recorded here. The conditions folder defines their type and evaluates them. */
  conditions?: readonly unknown[];
  proxyBeanMethods?: boolean;
  imports?: readonly Source[];
  before?: readonly Class[];
  after?: readonly Class[];
  propertyPrefix?: string;
  unsupportedProperties?: Readonly<Record<string, string>>;
  property?: PropertyOptions;
  value?: Injection;
  callback?: 'autowired' | 'post-construct' | 'pre-destroy';
  /** What `@Autowired(Type)` injects into a field. */
  field?: Injectable;
  required?: boolean;
  /** `decorate` found no method of this name, so instances must have such a field. */
  expectsField?: boolean;
  events?: readonly Class[];
}

export type Members = Map<string | symbol, Declaration>;

export interface ClassDeclarations extends Declaration {
  members?: Members;
  statics?: Members;
}

// Standard decorators see no class, only its metadata object, and only where this symbol exists.
(Symbol as { metadata: symbol }).metadata ??= Symbol.for('Symbol.metadata');

const byHolder = new WeakMap<object, ClassDeclarations>();
const NONE: Readonly<ClassDeclarations> = Object.freeze({});

/** @param holder a class under legacy decorators, its metadata object under standard ones */
export function declare(holder: object): ClassDeclarations {
  let declarations = byHolder.get(holder);
  if (!declarations) byHolder.set(holder, (declarations = {}));
  return declarations;
}

export function declareMember(holder: object, key: string | symbol, isStatic: boolean): Declaration {
  const members = (declare(holder)[isStatic ? 'statics' : 'members'] ??= new Map() as Members);
  let declaration = members.get(key);
  if (!declaration) members.set(key, (declaration = {}));
  return declaration;
}

/** The object under which a class's declarations are kept: see `declare`. */
export function holderOf(type: Class): object {
  return (Object.hasOwn(type, Symbol.metadata) && type[Symbol.metadata]) || type;
}

/** What was declared on this very class. */
export function declarationsOf(type: Class): Readonly<ClassDeclarations> {
  return byHolder.get(type) ?? byHolder.get(holderOf(type)) ?? NONE;
}

/** As `declarationsOf`, with what is inherited: imports, contracts, the order, and members that are not decorated again. */
export function withInherited(type: Class): Readonly<ClassDeclarations> {
  const own = declarationsOf(type);
  const parent = superclassOf(type);
  const inherited = parent ? withInherited(parent) : NONE;
  if (inherited === NONE) return own;
  const list = <T>(a?: readonly T[], b?: readonly T[]): readonly T[] | undefined => (a && b ? [...a, ...b] : (a ?? b));
  const map = (a?: Members, b?: Members): Members | undefined => (a && b ? new Map([...a, ...b]) : (a ?? b));
  return {
    ...own,
    order: own.order ?? inherited.order,
    proxyBeanMethods: own.proxyBeanMethods ?? inherited.proxyBeanMethods,
    imports: list(inherited.imports, own.imports),
    implements: list(inherited.implements, own.implements),
    members: map(inherited.members, own.members),
    statics: map(inherited.statics, own.statics),
  };
}

/** The decorated instance members of a class and of its superclasses. */
export function membersOf(type: Class): Members | undefined {
  return withInherited(type).members;
}

/** The declarations of an object's class, including inherited ones. */
export function declarationsOfInstance(instance: unknown): Readonly<ClassDeclarations> {
  const type = classOf(instance);
  return type ? withInherited(type) : NONE;
}

/** As `instanceof`, and also true for what the object's class lists in `@Implements`. */
export function isInstance<T>(object: unknown, type: BeanType<T>): object is T {
  if (typeof type === 'function' && object instanceof type) return true;
  return (declarationsOfInstance(object).implements ?? []).some(
    (contract) => contract === type || (typeof contract === 'function' && isInstance(contract.prototype, type)),
  );
}
