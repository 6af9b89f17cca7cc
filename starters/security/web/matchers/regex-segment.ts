import { foldCase, RespelledText } from './respelled-text.js';
import type { PathSegment, SegmentPart, Variable } from './path-segment.js';

const OTHER_CASES = [undefined, foldCase, (character: string): string => character.toUpperCase()];

/** A segment with a `{name:regex}` in it. How long a match takes is up to that expression. */
export class RegexSegment implements PathSegment {
  private readonly names: string[] = [];
  private readonly exact: RegExp;
  private readonly caseless: RegExp;

  /** @throws SyntaxError if a variable's expression is not valid */
  constructor(
    readonly source: string,
    parts: readonly SegmentPart[],
  ) {
    const expression = `^${parts.map((part) => this.translate(part)).join('')}$`;
    this.exact = new RegExp(expression, 'dsu');
    this.caseless = new RegExp(expression, 'disu');
  }

  matches(path: string, start: number, end: number, anyCase: boolean, variables?: Variable[]): boolean {
    if (start === end) return false;
    const text = path.slice(start, end);
    if (!anyCase) return this.capture(this.exact, new RespelledText(text), variables);
    // The `i` flag alone is not enough, as it narrows a negated class: with it, [^A-Z] refuses both `a` and `A`.
    return OTHER_CASES.some((respell) => {
      const subject = new RespelledText(text, respell);
      return this.capture(this.exact, subject, variables) || this.capture(this.caseless, subject, variables);
    });
  }

  private capture(regex: RegExp, subject: RespelledText, variables?: Variable[]): boolean {
    const groups = regex.exec(subject.text)?.indices?.groups;
    if (!groups) return false;
    for (const [index, name] of this.names.entries()) {
      const [start, end] = groups[`$${index}`] ?? [0, 0];
      variables?.push([name, subject.originalBetween(start, end)]);
    }
    return true;
  }

  private translate(part: SegmentPart): string {
    if (part.kind === 'text') return part.text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    if (part.kind === 'character') return '.';
    if (part.name === undefined) return '.*';
    // Compiled alone first, so that an expression such as `a)|(b` cannot reach out of its group.
    const { source } = new RegExp(withCodedPunctuation(part.regex ?? '.*'), 'u');
    return `(?<$${this.names.push(part.name) - 1}>${source})`;
  }
}

/** Java lets any punctuation be escaped, as in `\-`, where the `u` flag wants its code. */
function withCodedPunctuation(regex: string): string {
  return regex.replace(/\\([ -/:-@[-`{-~])/g, (_, mark: string) => `\\x${mark.charCodeAt(0).toString(16)}`);
}
