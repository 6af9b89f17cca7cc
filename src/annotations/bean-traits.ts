import type { BeanType } from './bean-type.js';
import { qualified } from './dependency.js';
import { HaricotError } from '../errors/haricot-error.js';
import {
  annotation,
  optionalParentheses,
  type Bare,
  type BeanAnnotation,
  type FieldAnnotation,
  type ParameterAnnotation,
} from './decorator.js';

/** Chooses this bean when one of its type is wanted and there are several. */
export const Primary: Bare<BeanAnnotation> = optionalParentheses(() => annotation((bean) => (bean.primary = true)));

/** Creates this singleton when it is first needed, and not at start-up. */
export const Lazy: Bare<BeanAnnotation> = optionalParentheses(() => annotation((bean) => (bean.lazy = true)));

/** A `singleton` is created once. A `prototype` is created anew for each use, and is not closed by the context. */
export function Scope(scope: 'singleton' | 'prototype'): BeanAnnotation {
  if (scope !== 'singleton' && scope !== 'prototype') {
    throw new HaricotError('INVALID_DECLARATION', `there is no scope "${String(scope)}"`, {
      action: "Write @Scope('singleton') or @Scope('prototype').",
    });
  }
  return annotation((bean) => (bean.scope = scope));
}

/** Places this bean in lists: the lowest first, and beans without an order last. On a class, it is the default for beans of that class. */
export function Order(order: number): BeanAnnotation {
  return annotation((bean) => (bean.order = order));
}

/** Lets this bean match more types than its own and its superclasses, as `implements` leaves no trace at run time. */
export function Implements(...types: BeanType[]): BeanAnnotation {
  return annotation((bean) => (bean.implements = [...types, ...(bean.implements ?? [])]));
}

/** Creates other beans, given by type or name, before this one, and closes them after it. */
export function DependsOn(...beans: (BeanType | string)[]): BeanAnnotation {
  return annotation((bean) => (bean.dependsOn = [...beans, ...(bean.dependsOn ?? [])]));
}

/** On a bean, a label that `qualified` finds it by. On a parameter or field, asks for the bean with that label or name. */
export function Qualifier(qualifier: string): BeanAnnotation & FieldAnnotation & ParameterAnnotation {
  return annotation((declaration, index) => {
    if (index === undefined) declaration.qualifiers = [qualifier, ...(declaration.qualifiers ?? [])];
    else (declaration.parameters ??= [])[index] = (type) => qualified(type as BeanType, qualifier);
  });
}
