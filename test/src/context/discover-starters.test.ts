import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { build } from 'esbuild';
import { spawnNpm } from '../../../scripts/npm.js';
import { root } from '../../../scripts/set-up.js';
import { AppProcess, useProcesses } from '../../support/app-process.js';

describe('starters in installed packages', function () {
  this.timeout(300_000);
  const node = useProcesses();
  let folder;
  let app;
  let count = 0;

  // The container alone is compiled, beside a copy of the sample, which npm then installs as the manual says.
  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'haricot-starters-'));
    const options = { absWorkingDir: root, outbase: 'src', outdir: join(folder, 'dist/src'), target: 'node20' };
    await build({ ...options, entryPoints: ['src/**/*.ts'] });
    const loader = 'src/packages/tsyringe-loader.cts';
    await build({ ...options, entryPoints: [loader], format: 'cjs', outExtension: { '.js': '.cjs' } });
    const { scripts, devDependencies, ...manifest } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
    const filter = (path) => !/(node_modules|package-lock\.json)$/.test(path);
    cpSync(join(root, 'samples/greeting-starter'), join(folder, 'samples/greeting-starter'), {
      recursive: true,
      filter,
    });
    app = join(folder, 'samples/greeting-starter/app');
    const flags = ['--install-links', '--prefer-offline', '--no-audit', '--no-fund'];
    await new AppProcess(spawnNpm(['install', ...flags], { cwd: app })).succeeded();
  });

  after(() => rmSync(folder, { recursive: true, force: true }));

  const sample = (...args) => node([join(app, 'app.js'), ...args], { cwd: tmpdir() });
  const failure = async (process) => {
    expect((await process.ended).code).to.equal(1);
    return process.log;
  };
  /** Another app, inside the sample's folder so that it finds the same packages. */
  const appWith = (files) => {
    const cwd = join(app, `other${count++}`);
    const all = { 'app.mjs': `import { run } from 'haricot'; await run([]); console.log('started');`, ...files };
    for (const [path, content] of Object.entries(all)) {
      mkdirSync(dirname(join(cwd, path)), { recursive: true });
      writeFileSync(join(cwd, path), typeof content === 'string' ? content : JSON.stringify(content));
    }
    return cwd;
  };

  it('applies the sample from any working directory, with its properties, and lets its bean back off', async () => {
    expect(await sample().succeeded())
      .to.include('Hello, Ada!')
      .and.include('package haricot-starter-greeting');
    expect(await sample('--greeting.salutation=Hi').succeeded()).to.include('Hi, Ada!');
    expect(await sample('--pirate').succeeded()).to.include('Ahoy, Ada!');
  });

  it('can be switched off, or excluded', async () => {
    expect(await failure(sample('--autoconfigure.discover-starters=false'))).to.include('no bean of type Greeter');
    expect(await failure(sample('--autoconfigure.exclude=GreetingAutoConfiguration'))).to.include('is excluded by');
  });

  it('is not done by the test runner', async () => {
    const cwd = appWith({
      'package.json': { dependencies: { 'haricot-starter-greeting': '*' } },
      'app.mjs': `import { ApplicationContextRunner } from 'haricot/test';
        await new ApplicationContextRunner().run((context) => console.log('has: ' + context.containsBean('greeter')));`,
    });
    expect(await node(['app.mjs'], { cwd }).succeeded()).to.include('has: false');
  });

  it('passes over a development dependency, and warns of a dependency that is absent', async () => {
    const manifest = {
      dependencies: { gone: '*' },
      optionalDependencies: { spare: '*' },
      devDependencies: { 'haricot-starter-greeting': '*' },
    };
    const log = await node(['app.mjs'], { cwd: appWith({ 'package.json': manifest }) }).succeeded();
    expect(log).to.include('in them: gone.').and.not.include('greeting');
  });

  it("sees an ESM-only package behind a pnpm link without loading it, and not the link's own dependencies", async () => {
    const store = 'node_modules/.pnpm/modern@1.0.0/node_modules';
    const cwd = appWith({
      'package.json': { name: 'linked' },
      [`${store}/modern/package.json`]: { type: 'module', exports: { import: './index.js' } },
      [`${store}/modern/index.js`]: 'throw new Error("loaded")',
      [`${store}/inner/package.json`]: {},
      'app.mjs': `import { ConditionalOnClass, defineBean, run, token } from 'haricot';
        const on = (name) => defineBean(token(name), () => 1, { annotations: [ConditionalOnClass(name)] });
        const context = await run([on('modern'), on('inner')]);
        console.log(['modern', 'inner'].map((name) => context.containsBean(name)).join());`,
    });
    symlinkSync(join(cwd, store, 'modern'), join(cwd, 'node_modules/modern'), 'junction');
    expect(await node(['app.mjs'], { cwd }).succeeded()).to.include('true,false');
  });

  for (const [problem, haricot, code] of [
    ['is not declared as a file inside it', { startr: './index.mjs' }, ''],
    ['is not declared as a file inside it', { starter: '../../app.mjs' }, ''],
    ['is missing its file ./dist/index.js', { starter: './dist/index.js' }, ''],
    ['failed to load', { starter: './index.mjs' }, 'throw new Error("out of order")'],
    ['is not the default export', { starter: './index.mjs' }, 'export default class {}'],
  ] as const) {
    it(`refuses ${JSON.stringify(haricot)}, which ${problem}`, async () => {
      const cwd = appWith({
        'package.json': { dependencies: { broken: '*' } },
        'node_modules/broken/package.json': { haricot },
        'node_modules/broken/index.mjs': code,
      });
      expect(await failure(node(['app.mjs'], { cwd })))
        .to.include(`"broken" ${problem}`)
        .and.include('(INVALID_STARTER)');
    });
  }
});
