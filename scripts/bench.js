import { existsSync, readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import process from 'node:process';
import { parseArgs } from 'node:util';
import { findRuntime } from '../bench/machine.js';
import { installIn, root, setUp } from './set-up.js';

const USAGE = 'npm run bench -- [benchmark ...] [--node MAJOR]... [--rows TEXT]... [--rounds COUNT]';
const OPTIONS = {
  node: { type: 'string', multiple: true, default: ['24', '20'] },
  rows: { type: 'string', multiple: true },
  rounds: { type: 'string' },
};

function fail(message) {
  process.stderr.write(`${message}\nUsage: ${USAGE}\n`);
  process.exit(2);
}

function readArguments() {
  try {
    return parseArgs({ options: OPTIONS, allowPositionals: true });
  } catch (error) {
    fail(error.message);
  }
}

const { values, positionals } = readArguments();
const folder = join(root, 'bench');
const all = readdirSync(folder).filter((name) => existsSync(join(folder, name, 'index.js')));
const chosen = positionals.length > 0 ? positionals : all;
const unknown = chosen.find((name) => !all.includes(name));
if (unknown) fail(`There is no benchmark "${unknown}". There are: ${all.join(', ')}.`);
if (![values.rounds ?? '1', ...values.node].every((value) => /^[1-9]\d*$/.test(value))) {
  fail('--node and --rounds take a whole number above 0.');
}
const runtimes = values.node.map(findRuntime).filter(Boolean);
if (runtimes.length === 0) fail('There is no version of Node to measure.');

await setUp();
await installIn(folder);

// A signal would skip the listeners for "exit", which stop the databases and remove their files.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const versions = runtimes.map(({ version }) => `Node ${version}`).join(' and ');
process.stdout.write(`\nMeasured on ${versions}, on ${availableParallelism()} cores (${cpus()[0]?.model}).\n`);
const settings = { runtimes, rows: values.rows, rounds: values.rounds && Number(values.rounds) };
for (const name of chosen) await (await import(`../bench/${name}/index.js`)).benchmark(settings);
