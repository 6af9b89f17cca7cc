import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { root } from '../../scripts/set-up.js';
import { read } from '../docs/manual.js';
import { AppProcess, ON_LOOPBACK } from '../support/app-process.js';
import { Browser } from '../support/browser.js';
import { useProject } from './project.js';

const PAGE = read('docs/toolchains.md');

/** Each block of code, by the last file that the text above it names. */
const FILES = Object.fromEntries(
  [...PAGE.matchAll(/^```(?:ts|json)\n([^]*?)^```$/gm)].map(({ 1: content, index }) => [
    PAGE.slice(0, index)
      .match(/[\w./]+\.(json|ts)\b/g)!
      .at(-1),
    content,
  ]),
);
const { scripts } = JSON.parse(FILES['package.json']);
const PROGRAMS = {
  node: [],
  tsc: [join(root, 'node_modules/typescript/bin/tsc')],
  tsx: [join(root, 'node_modules/tsx/dist/cli.mjs')],
};

describe("the manual's project set-up", function () {
  this.timeout(300_000);
  const project = useProject();
  const started: AppProcess[] = [];

  function shell(command: string, ...more: string[]) {
    const [program, ...args] = command.replaceAll('"', '').split(' ');
    const env = { ...process.env, SECURITY_USER_PASSWORD: 'secret' };
    started.push(AppProcess.node([...PROGRAMS[program], ...args, ...more], { cwd: project.path(), env }));
    return started.at(-1);
  }
  const greeting = async (url: string) => (await new Browser(url).get('/hello', { basic: 'user:secret' })).body;

  beforeEach(() => {
    for (const [file, content] of Object.entries(FILES)) project.write(file, content);
  });
  // SIGKILL would leave the watcher's child running.
  afterEach(() => Promise.all(started.splice(0).map((each) => each.stop())));

  it('builds an app that starts', async () => {
    await shell(scripts.build).succeeded();
    expect(PAGE).to.include(`NODE_ENV=production ${scripts.start}\n`);
    expect(await greeting(await shell(scripts.start, ...ON_LOOPBACK).url())).to.equal('Hello, user');
  });

  it('restarts the app when a source or a property changes', async () => {
    project.write('application.yml', 'security.user.roles: USER\n');
    const app = shell(scripts.dev, ...ON_LOOPBACK);
    const urlOfStart = (count: number) => app.printed(new RegExp(`^(?:[^]*?(http://\\S+:\\d+)\\D){${count}}`));
    expect(await greeting(await urlOfStart(1))).to.equal('Hello, user');

    project.write('src/app.ts', FILES['src/app.ts'].replace('Hello', 'Welcome'));
    expect(await greeting(await urlOfStart(2))).to.equal('Welcome, user');

    project.write('application.yml', 'security.user.name: ada\n');
    expect(await new Browser(await urlOfStart(3)).get('/hello', { basic: 'ada:secret' })).to.include({ status: 200 });
    project.write('application.yml', '');
  });

  // Vitest is not installed here. It compiles with Vite, and the test takes only `test` from it, which Node has too.
  it('has a test that type-checks, and passes once Vite has compiled it', async () => {
    const file = 'test/app.test.ts';
    project.write(file, FILES[file].replace("from 'vitest'", "from 'node:test'"));
    await shell('tsc').succeeded();
    // In a process of its own, as Vite sets NODE_ENV to production, which later tests would inherit.
    const vite = join(root, 'node_modules', 'vite', 'bin', 'vite.js');
    execFileSync(process.execPath, [vite, 'build', '--ssr', file, '--outDir', 'vite'], { cwd: project.path() });
    expect(await shell('node --test-reporter=tap vite/app.test.js').succeeded()).to.include('# pass 1');
  });
});
