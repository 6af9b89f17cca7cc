import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { HaricotError } from 'haricot';
import { inspect, type Explanation } from 'haricot/explain';
import { COMMON_OPTIONS, generalHelp, verbHelp } from './help.js';
import { loadEntry, type LoadedApp } from './load-entry.js';
import { ProcessGuard } from './process-guard.js';
import { Terminal } from './terminal.js';
import { VERBS, type Verb, type VerbInput } from './verb.js';

/** How long the app's beans may take to close, once the command has its result. */
const CLOSING_MILLIS = 5000;

/** The failures whose cause is in the app's code, where its stack is the way to find it. */
const THROWN_BY_THE_APP = ['INVALID_ENTRY', 'APP_CANNOT_START'];

type Failure = NonNullable<Explanation['failure']>;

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
    const failure = error instanceof HaricotError ? error : { code: 'UNEXPECTED', message: String(error) };
    return failed(failure, error, own.includes('--json'));
  }
}

function failed({ code, message, location }: Failure, error: unknown, asJson: boolean, note?: string): Outcome {
  const cause = error instanceof HaricotError ? THROWN_BY_THE_APP.includes(code) && error.cause : error;
  // Only the frames: the stack begins with the error's message, which may hold a secret.
  const frames = cause instanceof Error && cause.stack?.match(/^ +at .*$/gm)?.join('\n');
  const place = location && `  Thrown at ${location.file}:${location.line}`;
  return {
    output: asJson ? JSON.stringify({ failure: { code, message, location } }, undefined, 2) : undefined,
    error: [`haricot: ${message}`, place, frames, note].filter(Boolean).join('\n\n'),
    exitCode: 2,
  };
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

  const input = { operands, options, terminal };
  const guard = new ProcessGuard();
  let app: LoadedApp | undefined;
  try {
    app = await guard.watch(loadEntry(entry, appArgs, guard));
    const { json, text, exitCode = 0 } = await guard.watch(verb.run(app, input));
    return { output: options.json ? JSON.stringify(json, undefined, 2) : text, exitCode };
  } catch (error) {
    // `inspect` masks the app's secrets in the failure, and finds the place of the throw.
    const { explanation } = await inspect(Promise.reject(error as Error), { args: appArgs });
    return failed(explanation.failure!, error, options.json === true, await verb.failed?.(entry, explanation, input));
  } finally {
    if (app) await Promise.race([app.close(), setTimeout(CLOSING_MILLIS)]);
    guard.release();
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
