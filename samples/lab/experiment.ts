import { randomUUID } from 'node:crypto';
import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import type { ApplicationContext, LogDestination } from 'haricot';
import { inspect, type Explanation } from 'haricot/explain';
import { loadProgram } from './load-program.js';
import { programFor, type Program } from './program.js';
import type { Ticked } from './switches.js';

export interface LogLine {
  level: string;
  message: string;
}

/** One start of one program, in a real context whose server does not listen. */
export interface Experiment {
  id: string;
  ticked: Ticked;
  program: Program;
  /** Undefined if the app failed to start. */
  context?: ApplicationContext;
  explanation: Explanation;
  /** As the console would show it. The explanation's own log masks the generated password, which a login needs. */
  log: LogLine[];
  /** The sign-in links that the program has sent, if it has that login. */
  outbox?: string[];
  close(): Promise<void>;
}

export async function startExperiment(ticked: Ticked): Promise<Experiment> {
  const program = programFor(ticked);
  const log: LogLine[] = [];
  const folder = await realpath(await mkdtemp(join(tmpdir(), 'haricot-lab-')));
  try {
    const app = await loadProgram(program, folder);
    // The lab's own command line and variables must not affect the program.
    const inspection = await inspect([app], { cwd: folder, args: [], env: {}, logger: writingTo(log) });
    return {
      id: randomUUID(),
      ticked,
      program,
      context: inspection.context,
      explanation: relativeTo(folder, inspection.explanation),
      log: relativeTo(folder, log),
      outbox: inspection.context?.getBean(app).outbox,
      close: () => inspection.close(),
    };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function writingTo(log: LogLine[]): LogDestination {
  const at = (level: string) => (_fields: unknown, message: string) => void log.push({ level, message });
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}

/** A copy with file paths relative to the program's folder. */
function relativeTo<T>(folder: string, value: T): T {
  const prefix = `${relative(process.cwd(), folder).replaceAll('\\', '/')}/`;
  return JSON.parse(JSON.stringify(value), (_key, each: unknown) =>
    typeof each === 'string' ? each.replaceAll(prefix, '') : each,
  ) as T;
}
