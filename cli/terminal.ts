import { stripVTControlCharacters } from 'node:util';

const CODES = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39], cyan: [36, 39] };

export type Style = keyof typeof CODES;

/** A styled line and its child lines. */
export interface Tree {
  readonly text: string;
  /** Continuation lines, if the text wraps. */
  readonly continued?: readonly string[];
  readonly children?: readonly Tree[];
}

/** Lays out text, in colour on a terminal only. */
export class Terminal {
  constructor(
    private readonly hasColour: boolean,
    readonly width = 100,
  ) {}

  static of({ isTTY, columns }: NodeJS.WriteStream, env = process.env): Terminal {
    const hasColour = isTTY === true && !env.NO_COLOR && env.TERM !== 'dumb';
    return new Terminal(hasColour, isTTY && columns ? Math.min(columns, 120) : undefined);
  }

  /** Escapes line breaks and control characters in text that may come from the app. */
  plain(text: string): string {
    return text.replace(
      /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
      (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
  }

  /** Like `plain`, with a colour or style. */
  paint(style: Style, text: string): string {
    const [on, off] = CODES[style];
    return this.hasColour && text ? `\x1b[${on}m${this.plain(text)}\x1b[${off}m` : this.plain(text);
  }

  /** Draws a tree, with unindented roots and their children below them. */
  tree(roots: readonly Tree[]): string[] {
    const below = (nodes: readonly Tree[] = []): string[] =>
      nodes.flatMap(({ text, continued = [], children }, index) => {
        const [branch, stem] = index === nodes.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
        return [
          this.paint('dim', branch) + text,
          ...[...continued, ...below(children)].map((line) => this.paint('dim', stem) + line),
        ];
      });
    return roots.flatMap(({ text, children }) => [text, ...below(children)]);
  }

  /** Aligns rows of styled cells in columns. */
  table(rows: readonly (readonly string[])[]): string[] {
    const widths: number[] = [];
    for (const row of rows) row.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, widthOf(cell))));
    const pad = (cell: string, at: number): string => cell + ' '.repeat(widths[at]! - widthOf(cell));
    return rows.map((row) => row.map(pad).join('  ').trimEnd());
  }

  /** Wraps styled items to the terminal's width, less a margin. */
  flow(items: readonly string[], separator: string, margin: number): string[] {
    const lines: string[] = [];
    for (const [index, item] of items.entries()) {
      const piece = index < items.length - 1 ? item + separator : item;
      const fits = lines.length > 0 && widthOf(lines.at(-1)! + piece.trimEnd()) + margin <= this.width;
      lines.push(fits ? lines.pop()! + piece : piece);
    }
    return lines.map((line) => line.trimEnd());
  }

  /** A heading with its lines indented, or nothing if there are none. */
  block(title: string, lines: readonly string[]): string[] {
    return lines.length > 0 ? [this.paint('bold', title), ...lines.map((line) => line && `  ${line}`)] : [];
  }

  /** Blocks, with an empty line between them. */
  page(...blocks: readonly (readonly string[])[]): string {
    return blocks.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
  }
}

function widthOf(text: string): number {
  return stripVTControlCharacters(text).length;
}
