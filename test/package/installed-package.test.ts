import { spawn, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { spawnNpm } from '../../scripts/npm.js';
import { root } from '../../scripts/set-up.js';
import { AppProcess, ON_LOOPBACK, useProcesses } from '../support/app-process.js';
import { Browser } from '../support/browser.js';
import { skip } from '../support/skip.js';

const TSC = join(root, 'node_modules/typescript/bin/tsc');
const PROGRAM = readFileSync(join(root, 'samples/own-users/app.ts'), 'utf8');
const PROMISED = JSON.parse(readFileSync(join(import.meta.dirname, 'exports.json'), 'utf8'));
const WITHOUT_USERS = PROGRAM.replace(/@Bean\(UserDetailsService\).*?\n {2}\}/s, '');
const PLAIN_PROGRAM = `import { Router } from 'express';
  import { defineBean, run } from 'haricot';
  import { EnableWebSecurity } from 'haricot/security';
  import { Routes } from 'haricot/web';
  class App {}
  EnableWebSecurity()(App);
  await run([App, defineBean(Routes, () => Router().get('/hello', (req, res) => res.send('Hello')))]);`;

// One of the two also checks the package's own declarations, which is slow.
const DECORATORS = {
  standard: [],
  legacy: ['--experimentalDecorators', '--emitDecoratorMetadata', '--skipLibCheck'],
};

const npm = (cwd, ...args) => new AppProcess(spawnNpm(args, { cwd })).succeeded();

async function tarball(folder) {
  await npm(root, 'pack', '--pack-destination', folder);
  return join(folder, readdirSync(folder)[0]);
}

/** A repository of the work tree as it is now, so that the test does not depend on what has been committed. */
async function gitUrl(folder, context) {
  if (spawnSync('git', ['--version']).error) skip(context, 'git is not on PATH');
  const repository = join(folder, 'repository');
  const filter = (path) => !['.git', 'node_modules', 'dist'].includes(basename(path));
  cpSync(root, repository, { recursive: true, filter });
  // Inside a git hook, GIT_DIR and its kin would point these commands at the project's own repository.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('GIT_')));
  const settings = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Snapshot']]) {
    await new AppProcess(spawn('git', [...settings, ...args], { cwd: repository, env })).succeeded();
  }
  return `git+${pathToFileURL(repository)}`;
}

for (const [origin, publish] of Object.entries({ 'a tarball': tarball, 'a git URL': gitUrl })) {
  describe(`the package, installed in an empty folder from ${origin}`, function () {
    this.timeout(600_000);
    const node = useProcesses();
    let folder;
    let cwd;

    before(async function () {
      folder = mkdtempSync(join(tmpdir(), 'haricot-package-'));
      const source = await publish(folder, this);
      cwd = join(folder, 'app');
      mkdirSync(cwd);
      writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
      writeFileSync(join(cwd, 'with-users.ts'), PROGRAM);
      writeFileSync(join(cwd, 'without-users.ts'), WITHOUT_USERS);
      await npm(cwd, 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
    });

    after(() => rmSync(folder, { recursive: true, force: true }));

    it('brings Express, and neither knex nor sqlite3', () => {
      const names = readdirSync(join(cwd, 'node_modules'), { recursive: true }).map((path) => basename(path));
      expect(names).to.include('express');
      expect(names.filter((name) => name === 'knex' || name === 'sqlite3')).to.deep.equal([]);
    });

    it('can be required from CommonJS', async () => {
      const script = `console.log(typeof require('haricot').run, typeof require('haricot/security').User,
        typeof require('haricot/web').WebServer, typeof require('haricot/session'), typeof require('haricot/test'))`;
      const log = await node(['--input-type=commonjs', '-e', script], { cwd }).succeeded();
      expect(log).to.include('function function function object object');
    });

    it('gives the promised values of every subpath, each class under its own name, without the optional peers', async () => {
      const script = `const found = {};
        for (const name of ${JSON.stringify(Object.keys(PROMISED))}) {
          found[name] = Object.entries(await import(name)).map(([key, value]) =>
            typeof value === 'function' && /^class\\b/.test(value) ? value.name : key);
        }
        console.log(JSON.stringify(found));`;
      const found = JSON.parse(await node(['--input-type=module', '-e', script], { cwd }).succeeded());
      for (const name of Object.keys(PROMISED)) expect(found[name], name).to.have.members(PROMISED[name].values);
    });

    it('hashes passwords in workers, which let the process end', async () => {
      const script = `import { BCryptPasswordEncoder } from 'haricot/security';
        const encoder = new BCryptPasswordEncoder(4);
        console.log('matches:', await encoder.matches('secret', await encoder.encode('secret')));`;
      writeFileSync(join(cwd, 'hash.js'), script);
      const log = await node(['hash.js'], { cwd }).succeeded();
      expect(log).to.match(/matches: .*true/);
      expect(log).not.to.include('main thread');
    });

    it('finds what an app has registered in tsyringe', async () => {
      const program = (registration) => `import { defineBean, optional, run } from 'haricot';
        import { EnableWebSecurity } from 'haricot/security';
        class App {}
        class Clock {}
        class Report {}
        EnableWebSecurity()(App);
        ${registration}
        const report = defineBean(Report, (clock) => ({ time: clock?.time ?? 'none' }), { inject: [optional(Clock)] });
        const context = await run([App, report]);
        console.log(JSON.stringify(context.getBean(Report)));
        await context.close();`;
      const register = `container.register(Clock, { useValue: { time: 'noon' } });`;
      const outcomes = [
        ['', '{"time":"none"}'],
        [`import { container } from 'tsyringe'; ${register}`, '{"time":"noon"}'],
        [`const { container } = await import('tsyringe'); ${register}`, '{"time":"noon"}'],
      ];
      for (const [registration, outcome] of outcomes) {
        writeFileSync(join(cwd, 'clock.js'), program(registration));
        expect(await node(['clock.js', ...ON_LOOPBACK], { cwd }).succeeded()).to.include(outcome);
      }
    });

    it('asks for tsx when its command is given TypeScript', async () => {
      const command = new AppProcess(spawnNpm(['exec', '--no', '--', 'haricot', 'explain', 'with-users.ts'], { cwd }));
      expect((await command.ended).code).to.equal(2);
      expect(command.log).to.include('npm install --save-dev tsx');
    });

    it('runs TypeScript without tsx where Node can, and asks for tsx elsewhere', async () => {
      writeFileSync(
        join(cwd, 'typed.mts'),
        "import { run } from 'haricot'; const none: never[] = []; await run(none);",
      );
      const command = node(['node_modules/haricot/dist/cli/main.js', 'explain', 'typed.mts'], { cwd });
      expect((await command.ended).code, command.log).to.equal(process.features.typescript ? 0 : 2);
    });

    for (const [decorators, flags] of Object.entries(DECORATORS)) {
      it(`compiles the first program under strict with ${decorators} decorators, and runs it with and without its users`, async () => {
        const options = ['--strict', '--target', 'es2022', '--module', 'nodenext', '--outDir', decorators, ...flags];
        await node([TSC, ...options, '--sourceMap', 'with-users.ts', 'without-users.ts'], { cwd }).succeeded();
        const own = node([join(decorators, 'with-users.js'), ...ON_LOOPBACK], { cwd });
        const generated = node([join(decorators, 'without-users.js'), ...ON_LOOPBACK], { cwd });
        const password = await generated.generatedPassword();

        expect(await greeting(own, 'ada', 'secret')).to.equal('Hello, ada');
        expect(await greeting(own, 'user', password)).to.equal(401);
        expect(own.log).not.to.include('generated security password');
        expect(await greeting(generated, 'user', password)).to.equal('Hello, user');
        expect(await greeting(generated, 'ada', 'secret')).to.equal(401);

        const explain = (...args) =>
          npm(cwd, 'exec', '--no', '--', 'haricot', 'explain', `${decorators}/with-users.js`, ...args);
        const [overview, difference] = await Promise.all([explain(), explain('--without', 'users')]);
        const line = PROGRAM.split('\n').findIndex((text) => text.includes('users()')) + 1;
        expect(overview).to.include(
          `UserDetailsServiceAutoConfiguration: because of App.users (with-users.ts:${line})`,
        );
        expect(difference).to.include('+ WARN [security] Using generated security password: ******');
      });
    }

    it('answers each verb of its command', async () => {
      writeFileSync(join(cwd, 'plain.js'), PLAIN_PROGRAM);
      const haricot = (verb, ...args) => npm(cwd, 'exec', '--no', '--', 'haricot', verb, 'plain.js', ...args);

      const { beans } = JSON.parse(await haricot('explain', '--json'));
      const origins = Object.fromEntries(beans.map(({ type, origin }) => [type, origin]));
      expect(origins).to.include({ Routes: 'app', FilterChainProxy: 'framework', WebServer: 'auto-configuration' });
      expect(await haricot('routes')).to.include('/hello');
      expect(await haricot('trace', 'GET', '/hello')).to.include('AuthorizationFilter');
      await haricot('report');
      const page = readFileSync(join(cwd, 'report.html'), 'utf8');
      for (const asset of ['page.css', 'explorer.js']) {
        expect(page).to.include(readFileSync(join(root, 'cli/report/assets', asset), 'utf8').split(/\r?\n/)[0]);
      }
    });
  });
}

async function greeting(app, name, password) {
  const browser = new Browser(await app.url());
  await browser.login(name, password);
  const { status, body } = await browser.get('/hello', { headers: { accept: 'application/json' } });
  return status === 200 ? body : status;
}
