import { HaricotError } from '../errors/haricot-error.js';
import type { Environment } from '../properties/environment.js';
import { consoleDestination } from './console-destination.js';
import { escapeControls, type Logger } from './logger.js';

const LEVELS = ['debug', 'info', 'warn', 'error', 'off'] as const;
const SYNONYMS: Record<string, string> = { trace: 'debug', all: 'debug', fatal: 'error', false: 'off', silent: 'off' };

export type Level = Exclude<(typeof LEVELS)[number], 'off'>;

/** What goes with a message: the logger's name, and the error if there is one. */
export interface LogFields {
  logger: string;
  err?: unknown;
}

/** Where log lines go. A pino logger is one. */
export interface LogDestination extends Record<Level, (fields: LogFields, message: string) => void> {
  /** Its own level, used for loggers whose level is not set by a property. */
  readonly level?: string;
  child?(bindings: object, options: { level: string }): LogDestination;
}

/** Creates the loggers of one context. */
export class Logging {
  /** The warnings so far, whatever the log level. It is unset after start-up, so that it cannot grow. */
  startupWarnings: { logger: string; message: string }[] | undefined = [];

  constructor(
    private readonly environment: Environment,
    private readonly destination: LogDestination = consoleDestination,
  ) {}

  logger(name: string): Logger {
    const configured = this.levelOf(name);
    const threshold = LEVELS.indexOf(configured ?? parseLevel(this.destination.level) ?? 'info');
    const level = configured === 'off' ? undefined : configured;
    const destination = (level && this.destination.child?.({}, { level })) ?? this.destination;
    const at = (level: Level) => (message: string, err?: unknown) => {
      if (level === 'warn') this.startupWarnings?.push({ logger: name, message: escapeControls(message) });
      if (LEVELS.indexOf(level) < threshold) return;
      const fields = err === undefined ? { logger: name } : { logger: name, err: bareError(err) };
      destination[level](fields, escapeControls(message));
    };
    return {
      debugEnabled: threshold === 0,
      debug: at('debug'),
      info: at('info'),
      warn: at('warn'),
      error: at('error'),
    };
  }

  /** A logger inherits its level: `security.web` falls back to `security`, and then to `root`. */
  private levelOf(name: string): (typeof LEVELS)[number] | undefined {
    const parts = name.split('.');
    const names = [...parts.map((_, index) => parts.slice(0, parts.length - index).join('.')), 'root'];
    const property = names.map((each) => this.environment.find(`logging.level.${each}`)).find(Boolean);
    if (!property) return undefined;
    const level = parseLevel(property.value);
    if (level) return level;
    throw new HaricotError('INVALID_PROPERTY', `${property.name} is not a log level`, {
      details: [['Set in', property.origin]],
      action: `Use one of: ${LEVELS.join(', ')}.`,
    });
  }
}

function parseLevel(text: string | undefined): (typeof LEVELS)[number] | undefined {
  const name = text?.trim().toLowerCase() ?? '';
  return LEVELS.find((level) => level === name || level === SYNONYMS[name]);
}

const MAX_CAUSES = 5;

/**
 * A copy of an error with its name, message, code, stack and causes only. Its other properties may hold a request
 * body or the values of a query, and pino would write them all.
 */
function bareError(error: unknown, depth = 0): Error | string {
  if (!(error instanceof Error)) return String(error);
  const { name, message, stack, cause, code } = error as NodeJS.ErrnoException;
  const options = cause === undefined || depth === MAX_CAUSES ? undefined : { cause: bareError(cause, depth + 1) };
  return Object.assign(new Error(message, options), { name, stack }, typeof code === 'string' && { code });
}
