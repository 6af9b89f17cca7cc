import type { Explanation } from 'haricot/explain';
import type { LoadedApp } from './load-entry.js';
import type { Terminal } from './terminal.js';

/** A subcommand of `haricot`. The command adds `--json` and `--help`, loads the entry file, and closes the app. */
export interface Verb {
  /** What follows `haricot VERB`, such as `ENTRY [NAME]`. */
  readonly usage: string;
  /** What it does, in a line. */
  readonly summary: string;
  /** More for `--help`, such as examples. */
  readonly help?: string;
  /** How many arguments may follow ENTRY. Defaults to none. */
  readonly operands?: { readonly min: number; readonly max: number };
  readonly options: Readonly<Record<string, VerbOption>>;
  /** A `HaricotError` that it throws is printed, and the exit status is 2. */
  run(app: LoadedApp, input: VerbInput): Promise<VerbResult>;
  /** Called when the entry file cannot be loaded or `run` throws. What it returns is printed after the error. */
  failed?(entry: string, explanation: Explanation, input: VerbInput): Promise<string>;
}

export interface VerbOption {
  readonly type: 'string' | 'boolean';
  readonly short?: string;
  readonly multiple?: boolean;
  /** What `--help` calls its value, such as `NAME`. */
  readonly value?: string;
  readonly description: string;
}

export interface VerbInput {
  /** The arguments after ENTRY. */
  readonly operands: readonly string[];
  readonly options: Readonly<Record<string, string | boolean | (string | boolean)[] | undefined>>;
  readonly terminal: Terminal;
}

export interface VerbResult {
  readonly json: unknown;
  /** Without a final line break. */
  readonly text: string;
  readonly exitCode?: number;
}

/** Verbs are loaded lazily, because `explain` must work in an app without Express. */
export const VERBS: Readonly<Record<string, () => Promise<Verb>>> = {
  explain: async () => (await import('./verbs/explain.js')).explain,
  trace: async () => (await import('./verbs/trace.js')).trace,
  routes: async () => (await import('./verbs/routes.js')).routes,
  report: async () => (await import('./verbs/report.js')).report,
};
