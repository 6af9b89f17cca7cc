import { Environment } from './environment.js';
import { isProfileName, parseProfileExpression, PROFILE_SYNTAX } from './profile-expression.js';
import { hasSpringPrefix } from './property-names.js';
import type { PropertySource, PropertyValue } from './property-source.js';
import { invalidProperty } from './property-type.js';

const ON_PROFILE = 'config.activate.on-profile';

/** An environment of these sources, with the profiles that they activate. */
export function environmentOf(sources: readonly PropertySource[]): Environment {
  const plain = new Environment(sources);
  const withGroups = (listed: readonly PropertyValue[], found = new Set<string>()): Set<string> => {
    for (const profile of listed) {
      if (found.has(profile.value) || profile.value === '') continue;
      if (!isProfileName(profile.value)) {
        throw invalidProperty(
          profile,
          'a list of profiles',
          'Use letters, digits, - and _, with commas between names.',
        );
      }
      withGroups(plain.findList(`profiles.group.${profile.value}`) ?? [], found.add(profile.value));
    }
    return found;
  };
  const included = sources.flatMap((source) => plain.searchList({ names: ['profiles.include'], source }) ?? []);
  const active = withGroups([...included, ...(plain.findList('profiles.active') ?? [])]);
  const defaults = plain.findList('profiles.default') ?? [{ name: 'profiles.default', value: 'default', origin: '' }];
  return new Environment(sources, [...active], [...withGroups(defaults)]);
}

/** Whether a document applies only under some profiles. */
export function isConditional(document: PropertySource): boolean {
  return Boolean(document.get(ON_PROFILE)?.value ?? document.get(`${ON_PROFILE}[0]`));
}

/** Whether a document applies under the profiles of this environment. */
export function applies(document: PropertySource, environment: Environment): boolean {
  if (!isConditional(document)) return true;
  return environment
    .searchList({ names: [ON_PROFILE], source: document })!
    .map((expression) => {
      const matches = parseProfileExpression(expression.value);
      if (!matches) throw invalidProperty(expression, 'a profile expression', PROFILE_SYNTAX);
      return matches(environment.effectiveProfiles);
    })
    .includes(true);
}

/** Boot dropped `spring.profiles: dev`. Ignoring it would apply the document under every profile. */
export function assertNoLegacySelector(source: PropertySource): void {
  const property = [...source.getAll('profiles'), ...source.getAll('profiles[0]')].find(({ name }) =>
    hasSpringPrefix(name),
  );
  if (property?.value) throw invalidProperty(property, 'supported', `Select the document with spring.${ON_PROFILE}.`);
}

/**
 * Profiles are resolved before a profile-specific document is read, so its `profiles.*` settings could have no effect.
 */
export function assertChoosesNoProfiles(document: PropertySource): void {
  for (const name of ['profiles.active', 'profiles.include', 'profiles.default', 'profiles.group']) {
    const property = document.get(name) ?? document.below(name)[0]?.property;
    if (!property) continue;
    const action =
      'Move it to a document that no profile selects. profiles.group.<name> lets one profile bring others.';
    throw invalidProperty(property, 'allowed in the properties of a profile', action);
  }
}
