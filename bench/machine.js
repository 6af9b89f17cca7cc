// What the benchmarks need from the machine: versions of Node, programs, and two cores.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

const onPath = (name, folders = []) =>
  [...(process.env.PATH ?? '').split(delimiter), ...folders].map((folder) => join(folder, name)).filter(existsSync);

/** The path of a program on PATH or in one of `folders`, if it is installed. */
export const findProgram = (name, folders) => onPath(name, folders)[0];

/** Says on standard output, and so beside the tables, what they lack. */
export const reportLeftOut = (what, reason) => console.log(`\nLeft out: ${what}, because ${reason}.`);

/** Finds a major version of Node: the one in BENCH_NODE_<major>, or else this one, one on PATH, or the one of `.ci/run`. */
export function findRuntime(major) {
  const variable = `BENCH_NODE_${major}`;
  const prefix = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'haricot', `node-${major}`);
  const chosen = process.env[variable];
  for (const path of chosen ? [chosen] : [process.execPath, ...onPath('node'), join(prefix, 'bin', 'node')]) {
    const version = spawnSync(path, ['--version'], { encoding: 'utf8' }).stdout?.trim();
    if (version?.startsWith(`v${major}.`))
      return { name: `Node ${major}`, major: Number(major), version: version.slice(1), path };
  }
  const reason = chosen
    ? `${variable} is not the path of that version`
    : `it was not found. Set ${variable} to its path`;
  reportLeftOut(`Node ${major}`, reason);
}

/** Two cores that this process may use, one for the server and one for the load. Nothing where it cannot pin processes. */
export function findCores() {
  if (process.platform !== 'linux' || !findProgram('taskset')) return undefined;
  const allowed = /^Cpus_allowed_list:\s*(.*)$/m.exec(readFileSync('/proc/self/status', 'utf8'))[1];
  const ends = allowed.split(/[-,]/);
  return ends.length > 1 ? { load: ends[0], server: ends.at(-1) } : undefined;
}

/** The program and the arguments that run a command on one core, or on any if `core` is undefined. */
export function pinned(core, program, args) {
  return core === undefined ? [program, args] : ['taskset', ['-c', core, program, ...args]];
}
