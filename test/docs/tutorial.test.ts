import { spawn, spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { root } from '../../scripts/set-up.js';
import { FROM_SOURCES, useScratchProject } from '../cli/scratch-project.js';
import { AppProcess, ON_LOOPBACK } from '../support/app-process.js';
import { skip } from '../support/skip.js';
import { read } from './manual.js';
import { stepsOf, TUTORIALS, type Step } from './tutorial-steps.js';

function expectInOrder(output: string, shown: string[]) {
  let from = 0;
  for (const line of shown) {
    from = output.indexOf(line, from);
    expect(from, `"${line}" in\n${output}`).to.be.at.least(0);
    from += line.length;
  }
}

/** Follows the steps in a copy of the samples. `npm start` and `npx haricot` run from the sources, on a free port. */
function follow(steps: Step[]) {
  const project = useScratchProject();
  const saved = new Map<string, string>();
  let app: AppProcess | undefined;

  before(() => cpSync(join(root, 'samples'), join(project.folder, 'samples'), { recursive: true }));
  after(() => app?.stop('SIGKILL'));

  async function outputOf([program, ...args]: string[], shown: string[], test: Mocha.Context) {
    if (program === 'npm') {
      expect(args[0]).to.equal('start');
      await app?.stop('SIGKILL');
      const entry = `samples/${args[2] ?? 'generated-user'}/app.ts`;
      const cwd = saved.has(entry) ? project.folder : root;
      app = AppProcess.node([...FROM_SOURCES, entry, ...ON_LOOPBACK, ...args.slice(3)], { cwd });
      if (shown[0]?.startsWith('Haricot could not start')) expect(await app.ended).to.include({ code: 1 });
      else await app.url();
      return app.log;
    }
    if (program === 'curl') {
      if (spawnSync('curl', ['--version']).error) skip(test, 'curl is not on PATH');
      const url = await app!.url();
      const local = args.map((arg) => arg.replace('http://localhost:8080', url));
      return new AppProcess(spawn('curl', ['--silent', '--noproxy', '*', ...local])).succeeded();
    }
    expect([program, args[0]]).to.deep.equal(['npx', 'haricot']);
    const { stdout, stderr, code } = await project.haricot(...args.slice(1));
    expect(code, stderr).to.equal(0);
    return stdout;
  }

  for (const step of steps) {
    if (step.kind === 'save') saved.set(step.file, step.content);
    if (step.kind !== 'command') continue;
    const files = [...saved];
    it(`is right about \`${step.command}\``, async function () {
      for (const [file, content] of files) project.write(file, content);
      expectInOrder(await outputOf(step.words, step.shown, this), step.shown);
    });
  }
}

describe('the tutorials', function () {
  this.timeout(180_000);

  for (const page of TUTORIALS) {
    describe(page, () => {
      const steps = stepsOf(page);
      follow(steps);

      it('has no block that is left out here', () => {
        expect(steps.filter(({ kind }) => kind === 'unknown')).to.deep.equal([]);
        expect(steps).to.have.length(read(page).match(/```(?!text)\w/g)!.length);
      });

      for (const step of steps) {
        if (step.kind !== 'excerpt') continue;
        it(`quotes ${step.file}`, () => {
          // The formatter breaks an excerpt's lines anew. `// …` marks what is left out.
          const squeezed = (code: string) => code.replace(/\s+/g, '');
          expectInOrder(squeezed(read(step.file)), step.content.split('// …').map(squeezed));
        });
      }
    });
  }

  describe('have programs that', () => {
    const project = useScratchProject();

    it('compile after each edit, as `npm start` requires', async () => {
      const files = new Map<string, string>();
      const saves = TUTORIALS.flatMap(stepsOf).filter((step) => step.kind === 'save');
      for (const [version, step] of saves.entries()) {
        files.set(step.file, step.content);
        for (const [file, content] of files) project.write(`versions/${version}/${file}`, content);
      }
      project.write('tsconfig.json', JSON.stringify({ extends: join(root, 'tsconfig.json'), include: ['versions'] }));
      const tsc = AppProcess.node([join(root, 'node_modules/typescript/bin/tsc'), '-p', project.folder]);
      expect(await tsc.succeeded()).to.equal('');
    });
  });
});

describe('the README', function () {
  this.timeout(120_000);
  const commands = stepsOf('README.md').filter((step) => step.kind === 'command' && step.words[1] === 'haricot');
  follow(commands);

  it('shows the output of a command', () => {
    expect(commands[0]).to.have.property('shown').with.length.above(0);
  });
});
