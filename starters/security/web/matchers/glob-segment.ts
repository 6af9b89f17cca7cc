import { foldCase, RespelledText } from './respelled-text.js';
import type { PathSegment, SegmentPart, Variable } from './path-segment.js';

/** The parts from one gap to the next, last first, with the name of the gap that follows them. */
interface Run {
  readonly pieces: ({ readonly text: string; readonly folded: string } | '?')[];
  readonly name?: string;
}

/**
 * A segment of text, `?`, `*` and plain variables, such as `{name}.{type}`.
 *
 * A regular expression would backtrack on it for polynomial time. This walks the text once, from its end, and puts each
 * run as far right as it fits, which gives the gaps the values that greedy groups would take.
 */
export class GlobSegment implements PathSegment {
  /** Last first. */
  private readonly runs: Run[] = [{ pieces: [] }];

  constructor(
    readonly source: string,
    parts: readonly SegmentPart[],
  ) {
    for (const part of parts.toReversed()) {
      if (part.kind === 'gap') this.runs.push({ pieces: [], name: part.name });
      else this.runs.at(-1)?.pieces.push(part.kind === 'text' ? { text: part.text, folded: foldCase(part.text) } : '?');
    }
  }

  matches(path: string, start: number, end: number, anyCase: boolean, variables?: Variable[]): boolean {
    if (start === end) return false;
    const text = path.slice(start, end);
    const found = this.capture(text, false) ?? (anyCase ? this.capture(text, true) : undefined);
    if (found) variables?.push(...found);
    return found !== undefined;
  }

  private capture(text: string, fold: boolean): Variable[] | undefined {
    const subject = new RespelledText(text, fold ? foldCase : undefined);
    const found: Variable[] = [];
    let limit = subject.text.length;
    for (const run of this.runs) {
      const endsTheText = run === this.runs[0];
      const startsTheText = run === this.runs.at(-1);
      let end = limit;
      let start = startOf(run, subject, end, fold);
      while (startsTheText ? start !== 0 : start < 0) {
        if (endsTheText || end === 0) return undefined;
        start = startOf(run, subject, --end, fold);
      }
      if (run.name !== undefined) found.unshift([run.name, subject.originalBetween(end, limit)]);
      limit = start;
    }
    return found;
  }
}

/** Where the run starts if it ends at `end`, or -1 if it does not fit there. */
function startOf({ pieces }: Run, subject: RespelledText, end: number, fold: boolean): number {
  let start = end;
  for (const piece of pieces) {
    if (piece === '?') {
      start = subject.characterBefore(start);
    } else {
      const text = fold ? piece.folded : piece.text;
      start = subject.text.endsWith(text, start) ? start - text.length : -1;
    }
    if (start < 0) break;
  }
  return start;
}
