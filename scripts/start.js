// npm start -- [sample] [--property=value ...]
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';
import { setInterval, clearInterval } from 'node:timers';
import { pathToFileURL } from 'node:url';
import { root, setUp } from './set-up.js';
import { setUpSqlite } from './sqlite.js';

const FIRST_SAMPLE = 'generated-user';

const args = process.argv.slice(2);
const name = args.length > 0 && !args[0].startsWith('-') ? args.shift() : FIRST_SAMPLE;
const samples = readdirSync(join(root, 'samples')).filter((name) => existsSync(join(root, 'samples', name, 'app.ts')));

if (!samples.includes(name)) {
  const commands = samples.map((sample) => `  npm start -- ${sample}\n`).join('');
  process.stderr.write(`There is no sample named "${name}". Run one of these:\n\n${commands}`);
  process.exit(1);
}

stopWithParent();
await setUp();
if (importsData(join(root, 'samples', name))) await setUpSqlite();

// The sample runs in this very process, so that signals and the exit status are its own.
const entry = join(root, 'dist', 'samples', name, 'app.js');
process.argv = [process.argv[0], entry, ...args];
process.setSourceMapsEnabled(true);
await import(pathToFileURL(entry).href);

/** Only a sample with a database waits for sqlite3, which may have to be compiled. */
function importsData(folder) {
  const sources = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.ts'));
  return sources.some((file) => /'haricot\/(data|accounts)'/.test(readFileSync(join(folder, file), 'utf8')));
}

/** npm passes a signal to the shell between it and us. Debian's dies of it, and would leave the port taken. */
function stopWithParent() {
  const parent = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(watch);
    process.kill(process.pid, 'SIGTERM');
  }, 200).unref();
}
