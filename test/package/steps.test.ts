import { expect } from 'chai';
import { AppProcess } from '../support/app-process.js';
import { expectTrueLines } from '../support/steps.js';
import { useProject } from '../toolchains/project.js';

const COMMAND = 'node_modules/haricot/dist/cli/main.js';

describe('haricot explain --steps, from the built package', function () {
  this.timeout(300_000);
  const project = useProject();
  const node = (...args) => AppProcess.node(args, { cwd: project.path() }).succeeded();

  before(async () => {
    for (const folder of ['dist/cli', 'src', 'starters']) project.copy(folder, `node_modules/haricot/${folder}`);
    project.copy('test/toolchains/fixtures/two-chains.ts', 'app.ts');
    const flags = ['--noCheck', '--sourceMap', '--target', 'es2023', '--module', 'nodenext', '--outDir', 'dist'];
    await node('node_modules/typescript/bin/tsc', 'app.ts', ...flags);
  });

  for (const [name, args] of Object.entries({
    'a TypeScript entry': [COMMAND, 'explain', 'app.ts'],
    'a compiled entry': [COMMAND, 'explain', 'dist/app.js'],
    'a compiled entry, where Node maps the stacks': ['--enable-source-maps', COMMAND, 'explain', 'dist/app.js'],
  })) {
    it(`links every step to its line in the shipped source, for ${name}`, async () => {
      const { steps } = JSON.parse(await node(...args, '--steps', '--json'));
      expectTrueLines(steps, project.path());
      const files = steps.map(({ location }) => location.file);
      expect(files.filter((file) => !/^(app\.ts|node_modules\/haricot\/(src|starters)\/.*)$/.test(file))).to.deep.equal(
        [],
      );
    });
  }
});
