const NOT_ASCII = /[\x80-\uffff]/;

/**
 * One lower-case spelling for all texts that differ only in letter case, whether by a regular expression's `i` flag or
 * by lower-casing. A character folds the same wherever it stands, and may fold to several (`ß` to `ss`).
 */
export function foldCase(text: string): string {
  const lower = text.toLowerCase();
  return NOT_ASCII.test(lower) ? lower.toUpperCase().toLowerCase().replaceAll('ς', 'σ') : lower;
}

/** The file that `express.static` serves for a path with a final slash. Any other path is returned as it is. */
export function asIndexFile(path: string): string {
  return path.endsWith('/') ? `${path}index.html` : path;
}

/** A text with each character respelled, as in another letter case, that still knows where each came from. */
export class RespelledText {
  readonly text: string = '';
  /** For each index of `text`, and for its end, the index in the original. */
  private readonly origins: number[] = [];

  constructor(
    private readonly original: string,
    respell: (character: string) => string = (character) => character,
  ) {
    let origin = 0;
    for (const character of original) {
      this.text += respell(character);
      while (this.origins.length < this.text.length) this.origins.push(origin);
      origin += character.length;
    }
    this.origins.push(origin);
  }

  /** What the original has between two indexes of `text`. */
  originalBetween(start: number, end: number): string {
    return this.original.slice(this.origins[start], this.origins[end]);
  }

  /** The index in `text` at which the original's last character before `end` starts, or -1. */
  characterBefore(end: number): number {
    let start = end - 1;
    while (start > 0 && this.origins[start - 1] === this.origins[start]) start--;
    return start;
  }
}
