import { escapeControls } from '../logging/logger.js';
import type { Environment } from '../properties/environment.js';
import type { PropertyValue } from '../properties/property-source.js';

const MASK = '******';
const SECRET_NAME = /(password|passwd|passphrase|secret|token|key|credentials?)$/i;
const LABELLED_SECRET = /((?:password|passwd|passphrase|secret|token|api[-_ ]?key)["']?\s?[:=] ?)\S+/gi;
const PASSWORD_IN_URL = /(:\/\/[^\s:/@]*:)[^\s/]+(?=@)/g;

/** A shorter value would be found in every other word. */
const SHORTEST_SECRET = 4;

/** Hides what follows a word such as `password:`, the password of a URL, and the values of secret properties. */
export function maskSecrets(text: string, environment: Environment | undefined): string {
  const secrets = environment ? secretsOf(environment) : [];
  const hide = (within: string, secret: string): string => within.replaceAll(secret, MASK);
  // A secret with a space must go before the patterns cut it in two, and one such as "password" only after them.
  const spaced = secrets.filter((secret) => /\s/.test(secret)).reduce(hide, text);
  return secrets.reduce(hide, spaced.replace(LABELLED_SECRET, `$1${MASK}`).replace(PASSWORD_IN_URL, `$1${MASK}`));
}

/** The longest first, as one may hold another. Each also as the log would write it. */
function secretsOf(environment: Environment): string[] {
  return environment.sources
    .flatMap(({ values }) => values)
    .filter(({ name }) => SECRET_NAME.test(name))
    .map((property) => expanded(property, environment).replace(/^\{\w+\}/, ''))
    .filter((value) => value.length >= SHORTEST_SECRET)
    .flatMap((value) => [value, escapeControls(value)])
    .sort((a, b) => b.length - a.length);
}

function expanded(property: PropertyValue, environment: Environment): string {
  try {
    return environment.expand(property).value;
  } catch {
    return property.value; // a placeholder that cannot be expanded is for whoever reads the property to report
  }
}
