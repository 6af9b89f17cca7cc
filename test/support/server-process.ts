import { type ChildProcess, execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { skip } from './skip.js';

/** How to run one kind of server in a folder of its own, on a port of loopback. */
export interface ServerKind {
  program: string;
  /** Who runs it when the tests run as root. */
  user?: string;
  prepare?(server: ServerProcess): Promise<unknown>;
  args(server: ServerProcess): string[];
  /** Rejects until the server answers. */
  ping(server: ServerProcess): Promise<unknown>;
  /** Ends it at once, with no orderly shutdown. */
  signal?: NodeJS.Signals;
}

const POSTGRES_VERSIONS = '/usr/lib/postgresql';

/** Debian keeps servers off a user's PATH. */
function findProgram(name: string) {
  const versions = existsSync(POSTGRES_VERSIONS) ? readdirSync(POSTGRES_VERSIONS).reverse() : [];
  const folders = [
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin',
    ...versions.map((version) => join(POSTGRES_VERSIONS, version, 'bin')),
  ];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

/** A real server that the whole test run shares. It starts for the first suite that uses it. */
export class ServerProcess {
  folder = '';
  port = 0;
  #child: ChildProcess | undefined;
  #owner = {};

  constructor(readonly kind: ServerKind) {}

  /** Starts the server before the enclosing suite, or skips the suite where it is not installed. */
  use() {
    const { kind } = this;
    const start = () => this.start();
    before(function () {
      this.timeout(120_000);
      if (!findProgram(kind.program)) skip(this, `${kind.program} is not installed`);
      return start();
    });
    return this;
  }

  run(program: string, ...args: string[]) {
    return promisify(execFile)(findProgram(program) ?? program, args, { cwd: this.folder, ...this.#owner });
  }

  /** After `stop`, it comes back with its data and on its port. */
  async start() {
    if (this.#child) return;
    if (!this.folder) await this.#prepare();
    const options = { cwd: this.folder, ...this.#owner };
    const child = (this.#child = spawn(findProgram(this.kind.program)!, this.kind.args(this), options));
    let output = '';
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => (output = (output + text).slice(-2000)));
    for (;;) {
      if (
        await this.kind.ping(this).then(
          () => true,
          () => false,
        )
      )
        return;
      if (child.exitCode !== null) throw new Error(`${this.kind.program} did not start:\n${output}`);
      await sleep(50);
    }
  }

  async stop() {
    const child = this.#child;
    this.#child = undefined;
    if (child?.exitCode === null && child.kill(this.kind.signal ?? 'SIGKILL')) await once(child, 'exit');
  }

  async remove() {
    await this.stop();
    if (this.folder) rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  async #prepare() {
    this.folder = mkdtempSync(join(tmpdir(), `haricot-${this.kind.program}-`));
    this.port = await freePort();
    if (this.kind.user && process.getuid?.() === 0) {
      const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, this.kind.user!])));
      chownSync(this.folder, uid, gid);
      this.#owner = { uid, gid };
    }
    await this.kind.prepare?.(this);
  }
}

/** Call it while test files load: the server is then removed after the last test. */
export function sharedServer(kind: ServerKind) {
  const server = new ServerProcess(kind);
  after(function () {
    // A database server leaves thousands of files.
    this.timeout(180_000);
    return server.remove();
  });
  return server;
}
