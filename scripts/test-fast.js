// npm run test:fast -- [--watch] [mocha's options]
import { spawn } from 'node:child_process';
import { readdirSync, watch } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import process from 'node:process';
import { clearTimeout, setTimeout } from 'node:timers';
import { findImportPath } from './import-graph.js';
import { installIn, root } from './set-up.js';

/** A test that reaches one of these starts a server, a browser, a compiler or another process. */
const SLOW_IMPORTS = [
  'node:child_process',
  join(root, 'test', 'support', 'chromium.ts'),
  'sqlite3',
  'typescript',
  'eslint',
  'esbuild',
  'haricot/data',
];
/** These take seconds each: property tests, real password hashes, large graphs, source locations and large packages. */
const SLOW_FILES =
  /(random-graphs|bean-creator|failures|startup-warnings|spellings|spring-hashes|password-logins|dao-authentication-provider|authorize-http-requests-configurer|orm-rows|serverless|scripted-provider)\.test\.ts$/;
const WATCHED_FOLDERS = ['src', 'starters', 'cli', 'samples', 'test'];

const options = process.argv.slice(2).filter((arg) => arg !== '--watch');

function runTests() {
  const cache = new Map();
  const all = readdirSync(join(root, 'test'), { recursive: true })
    .filter((file) => file.endsWith('.test.ts'))
    .map((file) => join(root, 'test', file));
  const fast = all.filter(
    (file) => !SLOW_FILES.test(file) && !findImportPath(file, (module) => SLOW_IMPORTS.includes(module), cache),
  );
  console.log(`Running ${fast.length} of ${all.length} test files. \`npm test\` runs the others too.`);
  const mocha = join(root, 'node_modules', 'mocha', 'bin', 'mocha.js');
  return spawn(
    process.execPath,
    [mocha, '--parallel', '--jobs', `${availableParallelism()}`, '--reporter', 'dot', ...fast, ...options],
    { cwd: root, stdio: 'inherit' },
  );
}

await installIn(root);
let run = runTests();

// Mocha's own --watch cannot reload ES modules.
if (process.argv.includes('--watch')) {
  let timer;
  const runAgain = () => {
    run.kill();
    run = runTests();
  };
  for (const folder of WATCHED_FOLDERS) {
    watch(join(root, folder), { recursive: true }, () => {
      clearTimeout(timer);
      timer = setTimeout(runAgain, 200);
    });
  }
} else run.on('exit', (code) => (process.exitCode = code ?? 1));
