import { isAppliedToMember, type BeanAnnotation, type MethodAnnotation } from '../annotations/decorator.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import { theOne } from '../definitions/bean-registry.js';
import { isBeanType, type BeanType } from '../annotations/bean-type.js';
import { undefinedType } from '../errors/declaration-failures.js';
import {
  Conditional,
  summary,
  type ConditionAnnotation,
  type ConditionContext,
  type ConditionOutcome,
} from './condition.js';

/** A type, or the name of a bean. */
type Wanted = BeanType | string;

function search(context: ConditionContext, wanted: Wanted): ConditionOutcome & { beans: readonly BeanDefinition[] } {
  const byName = typeof wanted === 'string';
  if (!byName && !isBeanType(wanted)) throw undefinedType(context.subject, 'a type in a condition');
  const beans = byName ? context.beansNamed(wanted) : context.beansOfType(wanted);
  const kind = byName ? `named "${wanted}"` : `of type ${wanted.name}`;
  const labels = beans.map((bean) => bean.label).join(', ');
  const found = beans.length === 1 ? `there is a bean ${kind}` : `there are ${beans.length} beans ${kind}`;
  return { match: beans.length > 0, reason: labels ? `${found}: ${labels}` : `there is no bean ${kind}`, beans };
}

/** Matches if there is a bean of each of these types or names. */
export function ConditionalOnBean(...wanted: [Wanted, ...Wanted[]]): ConditionAnnotation {
  return Conditional((context) => {
    const searches = wanted.map((each) => search(context, each));
    const missing = searches.filter(({ match }) => !match);
    return missing.length > 0 ? summary(false, missing) : summary(true, searches);
  });
}

function onMissingBean(wanted: readonly Wanted[]): ConditionAnnotation {
  return Conditional((context) => {
    const searches = (wanted.length > 0 ? wanted : [context.subject.type]).map((each) => search(context, each));
    const found = searches.filter(({ match }) => match);
    return found.length > 0 ? summary(false, found) : summary(true, searches);
  });
}

/**
 * Matches if there is no other bean of any of these types or names; with none given, of the bean's own type.
 * This is how a default backs off for yours. On a class it needs its parentheses.
 *
 * @example
 * ```ts
 * @Bean(Mailer)
 * @ConditionalOnMissingBean()
 * mailer() {
 *   return new ConsoleMailer();
 * }
 * ```
 */
export const ConditionalOnMissingBean = ((...args: unknown[]) =>
  isBareUse(args)
    ? (onMissingBean([]) as BeanAnnotation as (...args: unknown[]) => void)(...args)
    : onMissingBean(args as Wanted[])) as ((...wanted: Wanted[]) => ConditionAnnotation) & MethodAnnotation;

/** A legacy decorator's second argument is a string, as the name of a bean is: the descriptor tells them apart. */
function isBareUse(args: unknown[]): boolean {
  const isDescriptor = typeof args[2] === 'object' && args[2] !== null && 'value' in args[2];
  return isAppliedToMember(args) && (typeof args[1] === 'object' || isDescriptor);
}

/** Matches if one bean of this type can be chosen: the only one, or the primary one. */
export function ConditionalOnSingleCandidate(type: BeanType): ConditionAnnotation {
  return Conditional((context) => {
    const { reason, beans } = search(context, type);
    const chosen = theOne(beans);
    if (beans.length <= 1) return { match: chosen !== undefined, reason, beans };
    const verdict = chosen ? `${chosen.label} is primary` : 'no single one is primary';
    return { match: chosen !== undefined, reason: `${reason}, and ${verdict}`, beans };
  });
}
