import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pinned } from '../machine.js';

/** Starts one of `servers/` in production mode, with its options as JSON in the variable OPTIONS. */
export async function startServer(name, options = {}, { node = process.execPath, core } = {}) {
  const env = { ...process.env, NODE_ENV: 'production', OPTIONS: JSON.stringify(options) };
  const stdio = ['ignore', 'ignore', 'pipe', 'ipc'];
  const args = ['--expose-gc', join(import.meta.dirname, 'servers', `${name}.js`)];
  const child = spawn(...pinned(core, node, args), { env, stdio });
  let errors = '';
  child.stderr.on('data', (text) => (errors += text));
  const exited = once(child, 'exit');
  const failed = exited.then(() => Promise.reject(new Error(`The server ${name} has ended.\n${errors}`)));
  const nextMessage = async () => (await Promise.race([once(child, 'message'), failed]))[0];
  const ask = (question) => (child.send(question), nextMessage());
  return {
    port: await nextMessage(),
    /** `process.memoryUsage()`, after a collection if asked for. */
    memory: (collect) => ask({ collect }),
    /** The microseconds that all its threads have run, in user and in kernel mode. */
    cpuTime: () => ask({ cpuTime: true }),
    stop: () => (child.kill('SIGKILL'), exited),
  };
}
