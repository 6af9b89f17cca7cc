import { invalidOption } from './ldap-errors.js';
import { parseFilter } from './search-filter.js';

const hex = (character: string): string => `\\${character.charCodeAt(0).toString(16).padStart(2, '0')}`;

/** Puts a name in the place of `{0}`, escaped as RFC 4514 asks. */
export function fillDn(pattern: string, name: string): string {
  return pattern.replaceAll('{0}', () => name.replace(/["+,;<=>\\\0]|^[ #]| $/g, hex));
}

/** Puts values in the place of `{0}` and `{1}`, escaped as RFC 4515 asks. A value is never read as a template. */
export function fillFilter(filter: string, ...values: string[]): string {
  return filter.replace(/\{(\d)\}/g, (_, index: string) => values[Number(index)]!.replace(/[*()\\\0]/g, hex));
}

/** The attributes that a pattern or a filter compares with `{0}`. */
export function attributesOf(template: string): string[] {
  return [...template.matchAll(/([a-z][\w-]*)(?:;[\w-]+)*[\w:.]*=[^=,()]*\{0\}/gi)].map((match) => match[1]!);
}

/** A filter with no placeholder would find the same entries for everybody. */
export function checkFilter(option: string, filter: string, placeholders: readonly string[], example: string): void {
  const used = typeof filter === 'string' ? (filter.match(/\{\d+\}/g) ?? []) : [];
  const description = `${option} ${JSON.stringify(filter)} is not a filter with ${placeholders.join(' or ')}`;
  if (used.length > 0 && used.every((each) => placeholders.includes(each))) return checkSyntax(filter, description);
  throw invalidOption(
    description,
    `Write one such as '${example}', with each parenthesis closed and no other placeholder.`,
  );
}

function checkSyntax(filter: string, description: string): void {
  try {
    parseFilter(filter);
  } catch (error) {
    throw invalidOption(
      `${description}: ${(error as SyntaxError).message}`,
      'Put each term in parentheses, as in (&(objectClass=person)(uid={0})). In a value, write \\28, \\29, \\2a and \\5c for ( ) * and \\.',
    );
  }
}
