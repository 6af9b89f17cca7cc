import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { root } from '../../scripts/set-up.js';
import { ON_LOOPBACK, useProcesses } from '../support/app-process.js';
import { useProject } from '../toolchains/project.js';

const { exports } = JSON.parse(readFileSync(`${root}/package.json`, 'utf8'));
const SECURITY = ['web', 'data', 'session', 'security'];

/** The other starters that each starter is built on. */
const BUILT_ON = {
  web: [],
  data: [],
  mail: [],
  health: ['web'],
  session: ['web', 'data'],
  security: SECURITY,
  'security/jwt': SECURITY,
  'jwt-encoder': [...SECURITY, 'security/jwt'],
  accounts: [...SECURITY, 'mail', 'api-keys', 'switch-user', 'mfa'],
  passport: SECURITY,
  mfa: SECURITY,
  'api-keys': [...SECURITY, 'mfa'],
  'switch-user': [...SECURITY, 'mfa'],
  oauth2: [...SECURITY, 'mfa'],
  ott: [...SECURITY, 'mfa'],
  totp: [...SECURITY, 'mfa'],
  webauthn: [...SECURITY, 'mfa'],
};

// The debugger lists every script that V8 has compiled, however it was loaded.
const PRINT_SCRIPTS = `
  const inspector = new (process.getBuiltinModule('node:inspector').Session)();
  const urls = [];
  inspector.connect();
  inspector.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
  inspector.post('Debugger.enable');
  console.log('scripts:', JSON.stringify(urls.filter((url) => url.includes('/node_modules/'))));`;

const SECURED_APP = `import { run } from 'haricot';
  import { SecurityStarter } from 'haricot/security';
  import { WebServer } from 'haricot/web';
  const context = await run(SecurityStarter);
  await (await fetch('http://127.0.0.1:' + context.getBean(WebServer).port + '/login')).text();
  await context.close();`;

describe('what the built package loads', function () {
  this.timeout(300_000);
  const project = useProject();
  const node = useProcesses();
  const output = (file) => node([file, ...ON_LOOPBACK], { cwd: project.path() }).succeeded();

  async function loadedBy(program) {
    project.write('app.js', program + PRINT_SCRIPTS);
    const urls = JSON.parse(/scripts: (.*)/.exec(await output('app.js'))[1]);
    const maps = urls.filter((url) => url.includes('/haricot/dist/')).map((url) => `${fileURLToPath(url)}.map`);
    const sources = maps.filter(existsSync).flatMap((map) => JSON.parse(readFileSync(map, 'utf8')).sources);
    const distinct = (texts, pattern) => [...new Set(texts.flatMap((text) => pattern.exec(text)?.[1] ?? []))];
    return {
      sources,
      starters: distinct(sources, /\/starters\/(security\/jwt|[^/]+)\//),
      packages: distinct(urls, /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//),
    };
  }

  let always;
  before(async () => {
    always = [...(await loadedBy(`import 'express';`)).packages, 'haricot', 'reflect-metadata', 'cookie'];
  });

  it('is checked here for every starter', () => {
    const starters = Object.keys(exports).filter((subpath) => /starters\/[^/]+\/index/.test(exports[subpath].default));
    expect(Object.keys(BUILT_ON)).to.include.members(starters.map((subpath) => subpath.slice(2)));
  });

  it('is no starter, and no package but reflect-metadata, for the container', async () => {
    const { starters, packages } = await loadedBy(`import { run } from 'haricot'; await (await run([])).close();`);
    expect(starters).to.deep.equal([]);
    expect(packages).to.have.members(['haricot', 'reflect-metadata']);
  });

  it('is no further starter or package for a secured app that has served a request', async () => {
    const { starters, packages } = await loadedBy(SECURED_APP);
    expect(starters).to.have.members(SECURITY);
    expect(packages).to.have.members([...new Set(always)]);
  });

  it('is no SQL or Redis store, database URL, migration or LDAP client for a secured app that uses none', async () => {
    const { sources } = await loadedBy(SECURED_APP);
    const unused = /\/(store\/(database|redis)|data\/(url|migration))\/|\/ldap-connection\./;
    expect(sources.join()).to.include('/memory-session-store.');
    expect(sources.filter((source) => unused.test(source))).to.deep.equal([]);
  });

  for (const [name, others] of Object.entries(BUILT_ON)) {
    it(`for haricot/${name} is only the starters that it is built on, and no optional package`, async () => {
      const { starters, packages } = await loadedBy(`import 'haricot/${name}';`);
      expect(starters).to.include(name);
      expect([name, ...others]).to.include.members(starters);
      expect(always).to.include.members(packages);
    });
  }

  describe('includes tsyringe', () => {
    const REGISTERS = `import { defineBean, run } from 'haricot';
      const { container } = await import('tsyringe');
      class Clock {}
      class Report {}
      container.register(Clock, { useValue: { time: 'noon' } });
      const context = await run(defineBean(Report, ({ time }) => ({ time }), { inject: [Clock] }));
      console.log('it is', context.container.resolve(Report).time);`;

    it('once the app asks for the container', async () => {
      project.write(
        'asks.js',
        `import { defineBean, run } from 'haricot';
        class Clock {}
        const context = await run(defineBean(Clock, () => ({ time: 'noon' })));
        console.log('it is', context.container.resolve(Clock).time);`,
      );
      expect(await output('asks.js')).to.include('it is noon');
    });

    it('once the app has loaded it', async () => {
      project.write('registers.js', REGISTERS);
      expect(await output('registers.js')).to.include('it is noon');
    });

    it("in a bundle, whose copy is not in Node's cache", async () => {
      project.write('entry.js', REGISTERS);
      const js = `import { createRequire as create } from 'node:module'; const require = create(import.meta.url);`;
      const flags = { bundle: true, minify: true, platform: 'node', format: 'esm', banner: { js } };
      buildSync({ entryPoints: [project.path('entry.js')], outfile: project.path('bundle.js'), ...flags });
      expect(await output('bundle.js')).to.include('it is noon');
    });

    it('in a bundle by rolldown', async () => {
      project.write('entry.js', REGISTERS);
      const { build } = await import('rolldown');
      await build({ input: project.path('entry.js'), platform: 'node', output: { dir: project.path('rolled') } });
      expect(await output('rolled/entry.js')).to.include('it is noon');
    });
  });
});
