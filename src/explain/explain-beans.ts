import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import type { ConditionEvaluation } from '../conditions/condition-report.js';
import type { ApplicationContext } from '../context/application-context.js';
import { locate, type SourceLocation } from '../errors/source-location.js';
import { classLocation } from './class-location.js';
import { declaredUses } from './declared-uses.js';
import type { ExplainedBean } from './explanation.js';

/** Haricot's own folder, which is not in node_modules where the package is linked. */
const HARICOT = import.meta.url.replace(/(dist\/chunks|(dist\/)?src\/explain)\/[^/]*$/, '');

/** The beans of a context, and then the declarations that were skipped. */
export function definitionsIn({ beanDefinitions, conditions }: ApplicationContext): BeanDefinition[] {
  const skipped = conditions.evaluations.filter(({ included }) => !included).map(({ definition }) => definition);
  return [...beanDefinitions, ...skipped];
}

/** This creates no bean, and so also works after a failed start. */
export function explainBeans(context: ApplicationContext): ExplainedBean[] {
  const all = definitionsIn(context);
  const ids = new Map<BeanDefinition, number>(all.map((definition, id) => [definition, id]));
  const idsOf = (beans: Iterable<BeanDefinition>): number[] => [...new Set(beans)].flatMap((b) => ids.get(b) ?? []);
  const evaluations = new Map(context.conditions.evaluations.map((each) => [each.definition, each]));
  const locations = locate(all.map(({ code }) => code)).map(
    (location, id) => location && classLocation(all[id]!.code, location),
  );

  const skipping = ({ reason, outcomes, skippedWith }: ConditionEvaluation): ExplainedBean['skipped'] => {
    const decisive = (skippedWith ? evaluations.get(skippedWith)?.outcomes : outcomes)?.at(-1);
    return { reason, because: idsOf(decisive?.beans ?? []), with: skippedWith && ids.get(skippedWith) };
  };

  return all.map((definition, id) => {
    const { name, type, types, label, primary, scope, configuration } = definition;
    const evaluation = evaluations.get(definition);
    const isAutomatic = context.conditions.autoConfigured.has(definition);
    const included = evaluation?.included ?? true;
    const uses = included ? [...context.usesOf(definition), ...declaredUses(definition, context)] : [];
    return {
      id,
      name,
      type: type.name,
      types: types.map((each) => each.name),
      label,
      location: locations[id],
      origin: isAutomatic ? 'auto-configuration' : isInPackage(locations[id]) ? 'framework' : 'app',
      declaredIn: configuration && ids.get(configuration),
      included,
      primary,
      scope,
      conditions: evaluation?.outcomes.map(({ match, reason }) => ({ match, reason })) ?? [],
      skipped: evaluation?.included === false ? skipping(evaluation) : undefined,
      uses: idsOf(uses).filter((used) => used !== id),
    };
  });
}

/** Whether a place is in Haricot or another dependency, and not in the app. */
export function isInPackage(location: SourceLocation | undefined): boolean {
  if (!location) return false;
  const { href } = pathToFileURL(resolve(location.file));
  const inHaricot =
    href.startsWith(HARICOT) && /^(dist\/)?(src|starters|cli|chunks)\//.test(href.slice(HARICOT.length));
  return inHaricot || location.file.split('/').includes('node_modules');
}
