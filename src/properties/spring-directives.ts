import type { PropertySource } from './property-source.js';
import { invalidProperty } from './property-type.js';

const MOVE =
  'Put those properties in application.yml, a profile file or .env, and name the folder with the option cwd.';
const ON_PROFILE = 'Select the document with spring.config.activate.on-profile.';

/** Spring Boot directives that Haricot does not support. Ignoring one would run the app with the wrong settings. */
const DIRECTIVES = {
  'spring.profiles': ON_PROFILE,
  'spring.config.activate.on-cloud-platform': ON_PROFILE,
  'spring.config.import': MOVE,
  'spring.config.name': MOVE,
  'spring.config.location': MOVE,
  'spring.config.additional-location': MOVE,
};

/** Throws on an unsupported directive, or returns a warning if it names only `optional:` files. */
export function checkSpringDirectives(source: PropertySource): string[] {
  return Object.entries(DIRECTIVES).flatMap(([name, action]) => {
    const items = source.below(name).filter(({ key }) => /^\[\d+]$/.test(key));
    return [source.get(name), ...items.map(({ property }) => property)].flatMap((property) => {
      // Without `spring`, a name such as CONFIG_NAME is the app's own.
      if (!property?.value || !/^spring/i.test(property.name)) return [];
      const isOptional = property.value.split(/[,;]/).every((each) => each.trim().startsWith('optional:'));
      if (!isOptional) throw invalidProperty(property, 'supported', action);
      return [`The property ${property.name} (${property.origin}) is not supported, and has no effect. ${action}`];
    });
  });
}
