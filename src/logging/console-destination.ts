import { styleText } from 'node:util';
import { escapeControls } from './logger.js';
import type { Level, LogDestination, LogFields } from './logging.js';

const COLOURS = { debug: 'gray', info: 'green', warn: 'yellow', error: 'red' } as const;

function writer(level: Level): LogDestination[Level] {
  return ({ logger, err }: LogFields, message: string) => {
    const word = level.toUpperCase().padEnd(5);
    const shown = process.stdout.isTTY && process.stdout.hasColors() ? styleText(COLOURS[level], word) : word;
    const trace = err === undefined ? [] : traceOf(err).map((line) => `    ${escapeControls(line)}`);
    console.log('%s', [`${new Date().toISOString()} ${shown} [${logger}] ${message}`, ...trace].join('\n'));
  };
}

function traceOf(error: unknown): string[] {
  if (!(error instanceof Error)) return [String(error)];
  const lines = (error.stack ?? String(error)).split('\n');
  if (error.cause === undefined) return lines;
  const [first, ...rest] = traceOf(error.cause);
  return [...lines, `Caused by: ${first}`, ...rest];
}

/** One readable line for each message, on standard output. */
export const consoleDestination: LogDestination = {
  debug: writer('debug'),
  info: writer('info'),
  warn: writer('warn'),
  error: writer('error'),
};
