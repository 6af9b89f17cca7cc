// Throw-away database servers on loopback. Each function resolves to nothing where its server is not installed.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram, pinned } from '../machine.js';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';

export async function startRedis(core) {
  const program = findProgram('redis-server');
  if (!program) return undefined;
  const port = await freePort();
  const stop = await launch(pinned(core, program, ['--bind', '127.0.0.1', '--port', port, '--save', '']));
  return { stop, properties: { 'session.store': 'redis', 'session.redis.url': `redis://127.0.0.1:${port}` } };
}

export async function startPostgres(core) {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES).reverse() : [];
  const folders = versions.map((version) => join(DEBIAN_POSTGRES, version, 'bin'));
  const [initdb, postgres] = ['initdb', 'postgres'].map((name) => findProgram(name, folders));
  if (!initdb || !postgres) return undefined;

  const cwd = mkdtempSync(join(tmpdir(), 'haricot-bench-'));
  process.on('exit', () => rmSync(cwd, { recursive: true, force: true, maxRetries: 5 }));
  const options = { cwd };
  // PostgreSQL refuses to run as root.
  if (process.getuid() === 0) {
    [options.uid, options.gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'postgres'])));
    chownSync(cwd, options.uid, options.gid);
  }
  execFileSync(initdb, ['-D', 'data', '-U', 'haricot', '-A', 'trust', '-E', 'UTF8', '--no-locale', '-N'], options);
  const port = await freePort();
  const stop = await launch(pinned(core, postgres, ['-D', 'data', '-h', '127.0.0.1', '-p', port, '-k', cwd]), options);
  const url = `postgres://haricot@127.0.0.1:${port}/postgres`;
  return { stop, properties: { 'session.store': 'database', 'datasource.url': url } };
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return `${port}`;
}

/** Resolves, once the server accepts connections, to a function that stops it. */
function launch([program, args], options) {
  const child = spawn(program, args, options);
  const exited = once(child, 'exit');
  const stop = () => (child.kill('SIGINT'), exited);
  process.prependListener('exit', stop);
  return new Promise((resolve, reject) => {
    let output = '';
    const read = (text) => /ready to accept/i.test((output = output.slice(-2000) + text)) && resolve(stop);
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    exited.then(() => reject(new Error(`A database did not start:\n${output}`)), reject);
  });
}
