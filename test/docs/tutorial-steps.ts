import { posix } from 'node:path';
import { read } from './manual.js';

export const TUTORIALS = ['docs/tutorial.md', 'docs/tutorial-configuration.md'];

export type Step =
  | { kind: 'command'; command: string; words: string[]; shown: string[] }
  | { kind: 'save'; file: string; content: string }
  | { kind: 'excerpt'; file: string; content: string }
  | { kind: 'unknown'; content: string };

/**
 * What a page has its reader do, block by block:
 *
 * - `sh` is one command, and a `text` block right below it holds lines of its output. Any other `text` is a diagram.
 * - `ts` after "save this as `FILE`:" is a file. Any other `ts` quotes the source file that was linked last.
 * - `diff` edits the file that was saved or named last.
 */
export function stepsOf(page: string): Step[] {
  const text = read(page);
  const files = new Map<string, string>();
  const blocks = text.matchAll(/^```(\w*)\n([^]*?)^```\n(?:(?<=```sh\n.*\n```\n)\n```text\n([^]*?)\n```\n)?/gm);

  return [...blocks].flatMap(({ 1: language, 2: content, 3: shown, index }): Step[] => {
    const before = text.slice(0, index);
    const last = (pattern: RegExp) => [...before.matchAll(pattern)].at(-1)?.[1];
    if (language === 'text') return [];
    if (language === 'sh' && !content.trim().includes('\n')) {
      const words = content.match(/"[^"]*"|'[^']*'|\S+/g)!.map((word) => word.replace(/^["']|["']$/g, ''));
      return [{ kind: 'command', command: content.trim(), words, shown: shown?.split('\n') ?? [] }];
    }
    if (language === 'diff' || (language === 'ts' && /save\sthis\sas\s`\S+`:\n\n$/i.test(before))) {
      const file = last(/`(samples\/\S+\.ts)`/g)!;
      files.set(file, language === 'diff' ? patched(files.get(file)!, content) : content);
      return [{ kind: 'save', file, content: files.get(file)! }];
    }
    const link = last(/\]\((\S+\.ts)\)/g);
    if (language === 'ts' && link) return [{ kind: 'excerpt', file: posix.join(posix.dirname(page), link), content }];
    return [{ kind: 'unknown', content }];
  });
}

/** Each hunk must fit in exactly one place, or a reader would have to guess. `@@` separates hunks. */
function patched(content: string, diff: string) {
  for (const hunk of diff.split(/^@@\n/m)) {
    const [from, to] = [/^\+.*\n/gm, /^-.*\n/gm].map((other) => hunk.replace(other, '').replace(/^./gm, ''));
    const parts = content.split(from);
    if (parts.length !== 2) throw new Error(`This hunk fits in ${parts.length - 1} places:\n${hunk}`);
    content = parts.join(to);
  }
  return content;
}
