import { isUtf8 } from 'node:buffer';
import type { Filter } from 'ldapts';

type Ldapts = typeof import('ldapts');

/** A parsed filter. It takes the package as an argument, so that filters can be checked before that is loaded. */
type FilterFactory = (ldapts: Ldapts) => Filter;

/** An attribute with its options, `:dn`, a matching rule, the operator and the value. */
const COMPARISON = /^([\w.;-]*)(:dn(?=:))?(?::([\w.-]+)(?=:))?([:~<>]?=)(.*)$/is;

/**
 * Parses a filter of RFC 4515, or throws a `SyntaxError`. As in Java, blanks may surround a term, and the outer
 * parentheses are optional. The parser of ldapts rejects those blanks, and reads escaped bytes as Latin-1.
 */
export function parseFilter(text: string): FilterFactory {
  let rest = text.trimStart().startsWith('(') ? text : `(${text.trimStart()})`;

  function accept(character: string): boolean {
    rest = rest.trimStart();
    if (!rest.startsWith(character)) return false;
    rest = rest.slice(1);
    return true;
  }

  function term(): FilterFactory {
    if (!accept('(')) throw new SyntaxError('an opening parenthesis is missing');
    const filter = content();
    if (!accept(')')) throw new SyntaxError('a closing parenthesis is missing');
    return filter;
  }

  function content(): FilterFactory {
    if (accept('&')) return combination('AndFilter');
    if (accept('|')) return combination('OrFilter');
    if (accept('!')) {
      const negated = term();
      return (ldapts) => new ldapts.NotFilter({ filter: negated(ldapts) });
    }
    const [written] = /^[^()]*/.exec(rest)!;
    rest = rest.slice(written.length);
    return comparison(written);
  }

  function combination(type: 'AndFilter' | 'OrFilter'): FilterFactory {
    const terms = [term()];
    while (rest.trimStart().startsWith('(')) terms.push(term());
    return (ldapts) => new ldapts[type]({ filters: terms.map((create) => create(ldapts)) });
  }

  const filter = term();
  if (rest.trim() !== '') throw new SyntaxError('text follows the end of the filter');
  return filter;
}

function comparison(written: string): FilterFactory {
  const [, attribute = '', dn, rule, operator, escaped = ''] = COMPARISON.exec(written) ?? [];
  const isValid = operator === ':=' ? attribute || rule : attribute && !dn && !rule;
  if (!isValid) throw new SyntaxError(`"${written}" is not a comparison`);
  if (operator === '=') return escaped.includes('*') ? wildcard(attribute, escaped) : equality(attribute, escaped);

  const value = textOf(escaped);
  if (operator === '~=') return (ldapts) => new ldapts.ApproximateFilter({ attribute, value });
  if (operator === '>=') return (ldapts) => new ldapts.GreaterThanEqualsFilter({ attribute, value });
  if (operator === '<=') return (ldapts) => new ldapts.LessThanEqualsFilter({ attribute, value });
  return (ldapts) => new ldapts.ExtensibleFilter({ matchType: attribute, dnAttributes: Boolean(dn), rule, value });
}

/** The value is sent as bytes, because it may be binary, as a GUID is. */
function equality(attribute: string, escaped: string): FilterFactory {
  const value = bytesOf(escaped);
  return (ldapts) => new ldapts.EqualityFilter({ attribute, value });
}

function wildcard(attribute: string, escaped: string): FilterFactory {
  const parts = escaped.split('*').map(textOf);
  if (!parts.some(Boolean)) return (ldapts) => new ldapts.PresenceFilter({ attribute });
  const any = parts.slice(1, -1).filter(Boolean);
  return (ldapts) => new ldapts.SubstringFilter({ attribute, initial: parts[0], any, final: parts.at(-1) });
}

function bytesOf(escaped: string): Buffer {
  if (/\\(?![\da-f]{2})/i.test(escaped)) throw new SyntaxError('a backslash is not followed by two hex digits');
  const parts = escaped.split(/\\(..)/);
  return Buffer.concat(parts.map((part, index) => Buffer.from(part, index % 2 ? 'hex' : 'utf8')));
}

function textOf(escaped: string): string {
  const bytes = bytesOf(escaped);
  if (!isUtf8(bytes)) throw new SyntaxError(`the escapes in "${escaped}" are not UTF-8`);
  return bytes.toString();
}
