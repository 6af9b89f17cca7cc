import { Token, type Class } from './bean-type.js';
import { annotation, isAppliedToMember, optionalParentheses } from './decorator.js';
import type { Bare, FieldAnnotation, MethodAnnotation } from './decorator.js';
import { Dependency, type Injectable, type Injected } from './dependency.js';

interface AutowiredOptions<I extends readonly Injectable[] = readonly Injectable[]> {
  /** One entry for each parameter of a method, or one for a field. May be left out under `emitDecoratorMetadata`. */
  inject?: I;
  /** `false` leaves a field as it is when there is no such bean. */
  required?: boolean;
}

/** A `FieldAnnotation` that legacy decorators do not accept on a method, whose parameters would then go unchecked. */
interface OnFieldOnly {
  (target: object, key: string | symbol, descriptor?: undefined): void;
  (value: undefined, context: { readonly kind: 'field' }): void;
}

/** The forms of `@Autowired`. */
interface AutowiredDecorator extends MethodAnnotation, FieldAnnotation {
  (): MethodAnnotation & FieldAnnotation;
  (type: Injectable): FieldAnnotation;
  <const I extends readonly Injectable[]>(options: {
    inject: I;
  }): MethodAnnotation<(...args: Injected<I>) => unknown> & OnFieldOnly;
  (options: AutowiredOptions<readonly [Injectable]>): OnFieldOnly;
}

/**
 * Sets this field to a bean, or calls this method with beans, once its own bean is constructed.
 *
 * @example
 * ```ts
 * @Autowired(Mailer) mailer!: Mailer;
 *
 * @Autowired({ inject: [AuthenticationManagerBuilder] })
 * configure(auth: AuthenticationManagerBuilder) {}
 * ```
 */
export const Autowired: AutowiredDecorator = optionalParentheses(
  (argument?: Injectable | AutowiredOptions) =>
    annotation((member) => {
      member.callback = 'autowired';
      if (typeof argument === 'function' || argument instanceof Token || argument instanceof Dependency)
        member.field = argument;
      else Object.assign(member, { inject: argument?.inject, required: argument?.required });
    }),
  isAppliedToMember,
);

/** Calls and awaits this method when its bean has all that it needs, before anyone else gets the bean. */
export const PostConstruct: Bare<MethodAnnotation<() => unknown>> = optionalParentheses(() =>
  annotation((method) => (method.callback = 'post-construct')),
);

/** Calls and awaits this method when the context closes, while the beans that this one uses are still open. */
export const PreDestroy: Bare<MethodAnnotation<() => unknown>> = optionalParentheses(() =>
  annotation((method) => (method.callback = 'pre-destroy')),
);

/** Calls this method of a singleton with each published event of these classes. `@Order` places it among listeners. */
export function EventListener<const E extends readonly [Class, ...Class[]]>(
  ...events: E
): MethodAnnotation<(event: Injected<E>[number]) => unknown> {
  return annotation((method) => (method.events = [...events, ...(method.events ?? [])]));
}
