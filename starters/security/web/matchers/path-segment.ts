import { foldCase } from './respelled-text.js';

/** A piece of a pattern's segment: plain text, `?`, or a gap, which is `*`, `{name}` or `{name:regex}`. */
export type SegmentPart =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'character' }
  | { readonly kind: 'gap'; readonly name?: string; readonly regex?: string };

/** What a pattern has between two slashes. */
export interface PathSegment {
  /** The segment as it was written. */
  readonly source: string;
  /** Whether `path` matches from `start` to `end`. If so, the segment's variables are added to `variables`. */
  matches(path: string, start: number, end: number, anyCase: boolean, variables?: Variable[]): boolean;
}

/** A variable's name, and its value in a path. */
export type Variable = readonly [name: string, value: string];

/** A segment of plain text. It compares ASCII in place, as most rules and most requests have nothing else. */
export class LiteralSegment implements PathSegment {
  readonly folded: string;

  constructor(readonly source: string) {
    this.folded = foldCase(source);
  }

  matches(path: string, start: number, end: number, anyCase: boolean): boolean {
    if (end - start === this.source.length && path.startsWith(this.source, start)) return true;
    if (!anyCase) return false;
    for (let index = start; index < end; index++) {
      const code = path.charCodeAt(index);
      if (code > 0x7f) return foldCase(path.slice(start, end)) === this.folded;
      const lower = code >= 0x41 && code <= 0x5a ? code + 0x20 : code;
      if (lower !== this.folded.charCodeAt(index - start)) return false;
    }
    return end - start === this.folded.length;
  }
}

/** `*`, `{name}` or `:name` alone: any segment that is not empty. */
export class AnySegment implements PathSegment {
  constructor(
    readonly source: string,
    readonly name?: string,
  ) {}

  matches(path: string, start: number, end: number, _anyCase: boolean, variables?: Variable[]): boolean {
    if (start === end) return false;
    if (this.name !== undefined) variables?.push([this.name, path.slice(start, end)]);
    return true;
  }
}

/** The `**` that starts a pattern: any number of segments, or none. `PathPattern` finds out where it ends. */
export const LEADING_SEGMENTS: PathSegment = { source: '**', matches: () => false };

/** Express's `*name`: one segment or more. `PathPattern` finds out where it ends. */
export class WildcardSegments extends AnySegment {}
