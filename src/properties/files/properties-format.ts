import type { HaricotError } from '../../errors/haricot-error.js';
import type { PropertyValue } from '../property-source.js';
import { invalidFile } from './file-failure.js';

const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r', f: '\f' };
const ENTRY = /^((?:\\.|[^\\=:\s])*)\s*[=:]?\s*(.*)$/s;

/** Java's format, with `#---` between documents. Unlike Java, it drops trailing whitespace unless escaped. */
export function parseProperties(text: string, file: string): PropertyValue[][] {
  const documents: PropertyValue[][] = [[]];
  const lines = text.split('\n');
  const hasProfiles = /activate\.on[-_]?profile/i.test(text);
  for (let index = 0; index < lines.length; index++) {
    const origin = `${file}:${index + 1}`;
    let line = lines[index]!.trimStart();
    if (/^[#!]---\s*$/.test(lines[index]!)) {
      const touchesComment = [lines[index - 1], lines[index + 1]].some((other) => other?.[0] === line[0]);
      if (touchesComment && hasProfiles) throw unclearSeparator(origin);
      documents.push([]);
    }
    if (/^([#!]|$)/.test(line)) continue;

    let entry = '';
    while (endsInEscape(line)) {
      entry += line.slice(0, -1);
      line = lines[++index]?.trimStart() ?? '';
    }
    const trimmed = line.trimEnd();
    entry += endsInEscape(trimmed) ? line.slice(0, trimmed.length + 1) : trimmed;
    const [, name = '', value = ''] = ENTRY.exec(entry)!;
    documents.at(-1)!.push(...itemsOf({ name: unescaped(name, origin), value: unescaped(value, origin), origin }));
  }
  return documents;
}

/** `name[]=a,b` is short for `name[0]=a` and `name[1]=b`. */
function itemsOf(property: PropertyValue): PropertyValue[] {
  if (!property.name.endsWith('[]')) return [property];
  const list = property.name.slice(0, -2);
  return property.value
    .split(',')
    .map((item, index) => ({ ...property, name: `${list}[${index}]`, value: item.trim() }));
}

/**
 * Spring Boot treats such a `#---` as part of the comment. A wrong guess would give one profile's properties to
 * another.
 */
function unclearSeparator(origin: string): HaricotError {
  return invalidFile(
    origin,
    'may be a separator of documents, or part of the comment beside it',
    'To separate documents, move the comment away from that line. Otherwise remove the line.',
  );
}

function endsInEscape(line: string): boolean {
  let count = 0;
  while (line[line.length - 1 - count] === '\\') count++;
  return count % 2 === 1;
}

function unescaped(text: string, origin: string): string {
  return text.replace(/\\(?:u([\da-fA-F]{4})|(.))/gs, (_, code: string | undefined, letter: string) => {
    if (code) return String.fromCharCode(parseInt(code, 16));
    if (letter !== 'u') return ESCAPES[letter] ?? letter;
    throw invalidFile(origin, 'has a \\u without four hexadecimal digits', 'Write a backslash as \\\\.');
  });
}
