import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { check, Connection } from '../http/client.js';
import { pinned } from '../machine.js';

const CONNECTIONS = 32;
const SCRIPT = join(import.meta.dirname, 'load.lua');

const folder = mkdtempSync(join(tmpdir(), 'haricot-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
let files = 0;

/**
 * GET /hello from wrk, on one core. `clients` are `{ header, body }`: credentials, and the body that they must get.
 * They take turns, and each run goes on where the last one stopped, so none comes again before all the others have.
 */
export class Load {
  #file = join(folder, `${files++}.tsv`);
  #position = 0;

  constructor(name, server, clients, core) {
    Object.assign(this, { name, server, clients, core });
    writeFileSync(this.#file, clients.map(({ header, body }) => `${header}\t${body}\n`).join(''));
  }

  /** Resolves to the responses a second, and the server's CPU microseconds for each. */
  async run(seconds) {
    await this.#checkNextClient();
    const before = await this.server.cpuTime();
    const { responses, micros, failed, position } = await this.#wrk(seconds);
    const after = await this.server.cpuTime();
    if (failed > 0) throw new Error(`${this.name}: ${failed} requests failed or got the wrong response.`);
    this.#position = position;
    await this.#untilIdle(after);
    return { rate: (responses / micros) * 1e6, cpu: (after - before) / responses };
  }

  /** wrk cannot tell which request a response belongs to, so it accepts any client's body. This check is exact. */
  async #checkNextClient() {
    const { header, body } = this.clients[this.#position++ % this.clients.length];
    const connection = await Connection.open(this.server.port);
    try {
      check(await connection.send(`GET /hello HTTP/1.1\r\nHost: localhost\r\n${header}\r\n\r\n`), 200, body);
    } finally {
      connection.close();
    }
  }

  async #wrk(seconds) {
    const url = `http://127.0.0.1:${this.server.port}/hello`;
    const options = ['-t1', `-c${CONNECTIONS}`, `-d${Math.ceil(seconds) + 1}`, '-s', SCRIPT];
    const args = [...options, url, '--', this.#file, `${this.#position}`];
    const wrk = spawn(...pinned(this.core, 'wrk', args), { stdio: ['ignore', 'pipe', 'inherit'] });
    let output = '';
    wrk.stdout.on('data', (text) => (output += text));
    // Its own duration is in whole seconds. When interrupted, it stops at its next tenth of a second.
    wrk.stdout.once('data', () => sleep(seconds * 1000 - 50).then(() => wrk.kill('SIGINT')));
    await once(wrk, 'close');
    const result = /^\{.*\}$/m.exec(output);
    if (!result) throw new Error(`wrk gave no result for ${this.name}.\n${output}`);
    return JSON.parse(result[0]);
  }

  /** Work that is left over must not run in the next server's turn. */
  async #untilIdle(cpuTime) {
    for (let last = -Infinity; cpuTime - last > 5000; cpuTime = await this.server.cpuTime()) {
      last = cpuTime;
      await sleep(15);
    }
  }
}
