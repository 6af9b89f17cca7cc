import type { ApplicationContext } from '../context/application-context.js';
import { SectionContributor, type Section } from '../context/section-contributor.js';
import { explainBeans } from './explain-beans.js';
import type { Explanation } from './explanation.js';

/**
 * Says what a running app is made of, and why.
 *
 * @example
 * ```ts
 * const { beans, sections } = await explain(await run(App));
 * ```
 */
export async function explain(context: ApplicationContext): Promise<Explanation> {
  const beans = explainBeans(context);
  const ids = idsOfSingletons(context);
  const sections: Section[] = [];
  for (const contribute of await context.getBeanProvider(SectionContributor).getAll()) {
    sections.push(...(await contribute(context, (object) => ids.get(object))));
  }
  return { beans, sections, log: [], steps: [] };
}

/** An object that two beans expose counts as the first. */
function idsOfSingletons(context: ApplicationContext): Map<unknown, number> {
  const ids = new Map<unknown, number>();
  context.beanDefinitions.forEach((definition, id) => {
    const singleton = context.getSingleton(definition);
    if (singleton !== undefined && !ids.has(singleton)) ids.set(singleton, id);
  });
  return ids;
}
