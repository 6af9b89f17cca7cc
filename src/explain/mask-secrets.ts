import { escapeControls } from '../logging/logger.js';
import type { Environment } from '../properties/environment.js';
import type { PropertyValue } from '../properties/property-source.js';

const MASK = '******';
const SECRET_NAME = /(password|passwd|passphrase|secret|token|key|credentials?)$/i;
/** Keys that open nothing. */
const HARMLESS_NAME = /(^|[-_.])((cache|foreign|partition|primary|public|routing|sort)[-_.]?|hot|mon)key$/i;

const LABEL = /(?:password|passwd|passphrase|secret|token|api[-_ ]?key)["']?\s?[:=] ?|authorization["']?: ?/;
const VALUE = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|(?:(?:Bearer|Basic) )?\S+/;
const LABELLED = new RegExp(`(${LABEL.source})(${VALUE.source})`, 'gi');
const PASSWORD_IN_URL = /(:\/\/[^\s:/@]*:)[^\s/]+(?=@)/g;

/** What follows a label in a sentence about a bean or a property, as in `App.token: skipped, ...`. */
const PROSE = /^(skipped, |it is |another type |expected |(undefined|null|missing|true|false)([.,;]?(\s|$)))/;
/** The two halves of a rule such as `/api/secret: hasRole('ADMIN')`. */
const END_OF_PATH = /\/[\w.~%*-]*$/;
const ACCESS_RULE = /^[a-z]+([A-Z][a-z]+)*(\(|[,.;:)\]"']*$)/;

/** A shorter value would be found in every other word. */
const SHORTEST_SECRET = 4;
/** A value such as `admin` or `password`, which other text may hold by chance. */
const PLAIN_WORD = /^([A-Za-z][a-z]{0,7}|[A-Z]{1,8})$/;

/** Hides what follows a word such as `password:`, the password of a URL, and the values of secret properties. */
export function maskSecrets(text: string, environment: Environment | undefined): string {
  const secrets = environment ? secretsOf(environment) : [];
  // A secret with punctuation must go before the patterns cut it in two, and one such as "password" only after them.
  const rest = secrets.filter((secret) => /\W/.test(secret)).reduce(hide, text);
  return secrets.reduce(hide, hideLabelled(rest).replace(PASSWORD_IN_URL, `$1${MASK}`));
}

function hideLabelled(text: string): string {
  return text.replace(LABELLED, (whole, label: string, value: string, at: number) => {
    const before = text.slice(Math.max(0, at - 100), at);
    const isRule = /^[\w-]+: $/.test(label) && END_OF_PATH.test(before) && ACCESS_RULE.test(value);
    if (isRule || PROSE.test(text.slice(at + label.length))) return whole;
    // In a query, the parameters that follow stay.
    const next = /[?&][\w.-]*$/.test(before) ? (/&[\w.-]+=.*/.exec(value)?.[0] ?? '') : '';
    const quote = /^(["']).*\1$/.exec(value)?.[1] ?? '';
    return label + quote + MASK + quote + hideLabelled(next);
  });
}

/** A plain word is hidden only where it stands alone: not within a longer word, a path or a dotted name. */
function hide(text: string, secret: string): string {
  if (!PLAIN_WORD.test(secret)) return text.replaceAll(secret, MASK);
  return text.replace(new RegExp(`(?<![\\w/]|\\w[.-])${secret}(?![\\w/]|[.-]\\w|: \\*{6})`, 'g'), MASK);
}

/** The longest first, as one may hold another. Each also as the log would write it. */
function secretsOf(environment: Environment): string[] {
  return environment.sources
    .flatMap(({ values }) => values)
    .filter(({ name }) => SECRET_NAME.test(name) && !HARMLESS_NAME.test(name))
    .map((property) => expanded(property, environment).replace(/^\{\w+\}/, ''))
    .filter((value) => value.length >= SHORTEST_SECRET && !/^(true|false)$/i.test(value))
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
