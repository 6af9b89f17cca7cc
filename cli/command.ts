import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { HaricotError } from 'haricot';
import { COMMON_OPTIONS, generalHelp, verbHelp } from './help.js';
import { loadEntry } from './load-entry.js';
import { Terminal } from './terminal.js';
import { VERBS, type Verb, type VerbInput } from './verb.js';

/** How long the app's beans may take to close, once the command has its result. */
const CLOSING_MILLIS = 5000;

export interface Outcome {
  readonly output?: string;
  readonly error?: string;
  /** 1 means that the verb's check failed, and 2 that the command could not run. */
  readonly exitCode: number;
}

/** Runs one command line. */
export async function command(args: readonly string[]): Promise<Outcome> {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const own = args.slice(0, end);
  try {
    return await dispatch(own, args.slice(end + 1), Terminal.of(process.stdout));
  } catch (error) {
    const { code, message } = error instanceof HaricotError ? error : { code: 'UNEXPECTED', message: String(error) };
    const cause = error instanceof HaricotError ? code === 'INVALID_ENTRY' && error.cause : error;
    return {
      output: own.includes('--json') ? JSON.stringify({ failure: { code, message } }, undefined, 2) : undefined,
      error: `haricot: ${message}${cause instanceof Error ? `\n\n${cause.stack}` : ''}`,
      exitCode: 2,
    };
  }
}

async function dispatch([name, ...args]: string[], appArgs: string[], terminal: Terminal): Promise<Outcome> {
  if (name === undefined || ['--help', '-h', 'help'].includes(name)) {
    return { output: await generalHelp(terminal), exitCode: 0 };
  }
  if (!Object.hasOwn(VERBS, name)) {
    throw new HaricotError('INVALID_COMMAND', `there is no verb ${JSON.stringify(name)}`, {
      action: `Start with one of: ${Object.keys(VERBS).join(', ')}. \`haricot --help\` says more.`,
    });
  }
  const verb = await VERBS[name]!();
  const { values: options, positionals } = parse(name, verb, args);
  if (options.help) return { output: verbHelp(name, verb, terminal), exitCode: 0 };

  const [entry, ...operands] = positionals;
  const { min, max } = verb.operands ?? { min: 0, max: 0 };
  if (entry === undefined) throw usageError(name, verb, 'the entry file is missing');
  if (operands.length < min) throw usageError(name, verb, 'an argument is missing');
  if (operands.length > max) throw usageError(name, verb, 'there are too many arguments');

  const app = await loadEntry(entry, appArgs);
  try {
    const { json, text, exitCode = 0 } = await verb.run(app, { operands, options, terminal });
    return { output: options.json ? JSON.stringify(json, undefined, 2) : text, exitCode };
  } finally {
    await Promise.race([app.close(), setTimeout(CLOSING_MILLIS)]);
  }
}

function parse(name: string, verb: Verb, args: string[]): { values: VerbInput['options']; positionals: string[] } {
  try {
    return parseArgs({ args, options: { ...verb.options, ...COMMON_OPTIONS }, allowPositionals: true });
  } catch (error) {
    const [sentence] = (error as Error).message.split(/\.(?:\s|$)/) as [string];
    throw usageError(name, verb, sentence.charAt(0).toLowerCase() + sentence.slice(1));
  }
}

function usageError(name: string, { usage }: Verb, description: string): HaricotError {
  return new HaricotError('INVALID_COMMAND', description, {
    action: `Usage: haricot ${name} ${usage}\nProperties for the app go after --, as in: -- --profiles.active=dev`,
  });
}
