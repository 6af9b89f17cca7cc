import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { column, interleaved, median, onEach, printTable, ratio } from '../statistics.js';

const CONTENDERS = ['haricot', 'tsyringe', 'inversify', 'awilix', 'nestjs'];
const SIZES = [1000, 10_000, 100_000];
const ROUNDS = 5;
const PATIENCE_SECONDS = 5;

async function measure(node, args, timeout) {
  const command = ['--expose-gc', join(import.meta.dirname, 'measure.js'), ...args];
  const { stdout } = await promisify(execFile)(node, command, { timeout });
  return JSON.parse(stdout);
}

function outcome(node, args) {
  return measure(node, args, PATIENCE_SECONDS * 1000).then(
    ({ total }) => `starts in ${total.toFixed(0)} ms`,
    ({ killed, stderr }) =>
      killed
        ? `no start in ${PATIENCE_SECONDS} s`
        : `fails: ${/Maximum call stack/.test(stderr) ? 'stack overflow' : /^\w*Error: .{0,50}/m.exec(stderr)?.[0]}`,
  );
}

async function compareContainers(runtimes, rounds) {
  const runs = await onEach(runtimes, ({ path: node }) =>
    interleaved(CONTENDERS, rounds, (name) => measure(node, [name, 'wide', 10_000])),
  );
  for (const run of runs) {
    printTable(
      `10,000 beans on ${run.runtime}, as a ratio to tsyringe (lower is better)`,
      ['container', 'start', 'start without the decorators', 'warm look-up', 'start, ms', 'look-up, ns'],
      CONTENDERS.map((name) => [
        name,
        ...['total', 'afterDecorators', 'lookUp'].map((key) =>
          ratio(column(run[name], key), column(run.tsyringe, key)),
        ),
        ...['total', 'lookUp'].map((key) => median(column(run[name], key)).toFixed(0)),
      ]),
    );
  }
}

async function compareSizes(runtime, rounds) {
  const perBean = await interleaved(
    SIZES,
    rounds,
    async (size) => (await measure(runtime.path, ['haricot', 'wide', size])).total / size,
  );
  printTable(
    `Haricot's cost for each bean, on ${runtime.name}`,
    ['beans', 'ratio to 10,000 beans', 'µs'],
    SIZES.map((size) => [size, ratio(perBean[size], perBean[10_000]), (median(perBean[size]) * 1000).toFixed(1)]),
  );
}

async function tryDeepChains(runtime) {
  const rows = [];
  for (const name of CONTENDERS) {
    const forwards = await outcome(runtime.path, [name, 'chain', 5000]);
    rows.push([name, forwards, await outcome(runtime.path, [name, 'chain', 5000, 'reversed'])]);
  }
  const head = ['container', 'dependencies declared first', 'dependencies declared last'];
  printTable(`A chain 5,000 deep, on ${runtime.name}`, head, rows);
}

export async function benchmark({ runtimes, rounds = ROUNDS }) {
  await compareContainers(runtimes, rounds);
  await compareSizes(runtimes[0], rounds);
  await tryDeepChains(runtimes[0]);
}
