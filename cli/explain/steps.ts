import type { StartStep } from 'haricot/explain';
import type { Style } from '../terminal.js';
import type { Wording } from './wording.js';

/** Deeper steps are indented no further, so that a long chain of beans leaves room for the text. */
const MAX_INDENT = 12;

const STYLES: Partial<Record<string, Style>> = { conditions: 'yellow', beans: 'cyan' };

/** The steps about some beans, with what happened within them and the steps that led to them. */
export function stepsAbout(ids: readonly number[], steps: readonly StartStep[]): StartStep[] {
  const kept = new Set<StartStep>();
  const path: StartStep[] = [];
  for (const step of steps) {
    path.splice(step.depth, Infinity, step);
    if (path.some(({ bean }) => bean !== undefined && ids.includes(bean))) for (const each of path) kept.add(each);
  }
  return [...kept];
}

/** Lists steps under their numbers in the whole start, each indented below the step that it is part of. */
export function stepsText(shown: readonly StartStep[], wording: Wording): string {
  const { terminal, explanation } = wording;
  const numbers = new Map(explanation.steps.map((step, index) => [step, String(index + 1)]));
  const gutter = String(numbers.size).length;
  const parts: string[][] = [];
  for (const step of shown) {
    const { phase, depth, text, location } = step;
    const indent = terminal.paint('dim', '│ '.repeat(Math.min(depth, MAX_INDENT)));
    const style = depth === 0 ? 'bold' : STYLES[phase];
    const words = text.split(' ').map((word) => (style ? terminal.paint(style, word) : terminal.plain(word)));
    if (location) words.push(terminal.paint('dim', `(${location.file}:${location.line})`));
    const [first, ...rest] = terminal.flow(words, ' ', gutter + 4 + 2 * Math.min(depth, MAX_INDENT));
    if (depth === 0 || parts.length === 0) parts.push([]);
    parts
      .at(-1)!
      .push(
        `${terminal.paint('dim', numbers.get(step)!.padStart(gutter))}  ${indent}${first}`,
        ...rest.map((line) => `${' '.repeat(gutter)}  ${indent}  ${line}`),
      );
  }
  return terminal.page(...parts, wording.failure());
}
