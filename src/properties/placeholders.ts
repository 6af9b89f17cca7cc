import { HaricotError } from '../errors/haricot-error.js';
import type { PropertyValue } from './property-source.js';

const MAX_DEPTH = 32;
/** The limit on characters read, counting repeats. It also bounds the size of the result. */
const MAX_WORK = 2_000_000;
const WORK_PER_STEP = 50;
/**
 * Matches text that is clearly a property name. Anything else in `${…}` may be part of a password, and is never shown.
 */
const NAME = /^([A-Z][A-Z_]+\d*|[a-z][a-zA-Z-]*(\.[a-zA-Z][\w-]*)+)$/;

/** Finds a property, unexpanded, for a placeholder in the value of `holder`. */
export type PlaceholderLookUp = (name: string, holder: PropertyValue) => PropertyValue | undefined;

/** Replaces each `${name}` and `${name:default}`. `\${` stands for `${`, and an unclosed one stays as it is. */
export function expandPlaceholders(property: PropertyValue, lookUp: PlaceholderLookUp): string {
  let work = 0;

  const expand = (text: string, path: readonly PropertyValue[], depth: number): string => {
    work += text.length + WORK_PER_STEP;
    if (depth > MAX_DEPTH || work > MAX_WORK) throw unbounded(property);
    let result = '';
    let done = 0;
    for (let start; (start = text.indexOf('${', done)) >= 0;) {
      if (text[start - 1] === '\\') {
        result += `${text.slice(done, start - 1)}\${`;
        done = start + 2;
        continue;
      }
      const parts = placeholderAt(text, start);
      if (!parts) break;
      const name = expand(parts.name, path, depth + 1).trim();
      const found = lookUp(name, path.at(-1)!);
      result += text.slice(done, start);
      done = parts.end;
      if (found && path.includes(found)) throw cycle([...path.slice(path.indexOf(found)), found]);
      if (found) result += expand(found.value, [...path, found], depth + 1);
      else if (parts.fallback !== undefined) result += expand(parts.fallback, path, depth + 1);
      else throw unresolved(parts.name, path.at(-1)!);
    }
    return result + text.slice(done);
  };

  return property.value.includes('${') ? expand(property.value, [property], 0) : property.value;
}

/** The names in a text's placeholders, as far as they are known without expanding it. */
export function placeholderNames(text: string): string[] {
  return Array.from(text.matchAll(/\$\{([^${}:]+)[:}]/g), ([, name]) => name!.trim());
}

/** Braces pair up, so that `${password:{noop}secret}` is one placeholder. */
function placeholderAt(text: string, start: number): { name: string; fallback?: string; end: number } | undefined {
  let colon: number | undefined;
  for (let index = start + 2, open = 1; index < text.length; index++) {
    if (text[index] === ':' && open === 1) colon ??= index;
    else if (text[index] === '{') open++;
    else if (text[index] === '}' && --open === 0) {
      const fallback = colon === undefined ? undefined : text.slice(colon + 1, index);
      return { name: text.slice(start + 2, colon ?? index), fallback, end: index + 1 };
    }
  }
  return undefined;
}

function unresolved(name: string, holder: PropertyValue): HaricotError {
  const wanted = NAME.test(name) ? name : 'a property';
  const description =
    holder.name === `\${${name}}`
      ? `the property ${name} is not set`
      : `${holder.name} needs ${wanted}, which is not set`;
  return new HaricotError('MISSING_PROPERTY', description, {
    details: [['Needed in', holder.origin]],
    action: 'Set it, or give a default as in ${name:default}. To keep the characters ${ as they are, write \\${.',
  });
}

function cycle(path: readonly PropertyValue[]): HaricotError {
  return new HaricotError('PLACEHOLDER_CYCLE', `the property ${path[0]!.name} refers to itself`, {
    details: path.map(({ name, origin }) => ['Cycle', `${name} (${origin})`]),
    action: 'Give one of them a value that does not lead back to it.',
  });
}

function unbounded({ name, origin }: PropertyValue): HaricotError {
  return new HaricotError('INVALID_PROPERTY', `the placeholders in ${name} expand too far`, {
    details: [['Set in', origin]],
    action: `Nest at most ${MAX_DEPTH} of them, and keep the result under 1 MB.`,
  });
}
