import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { expect } from 'chai';
import { publint } from 'publint';
import { spawnNpm } from '../../scripts/npm.js';
import { root } from '../../scripts/set-up.js';
import { AppProcess } from '../support/app-process.js';

const ATTW = join(root, 'node_modules/@arethetypeswrong/cli/dist/index.js');

// The sources are there for the maps, which lead a debugger and "go to definition" to them.
const NEEDED = /^(package\.json|README\.md|LICENSE|(src|starters|cli|dist\/(src|starters|cli|chunks))\/.*)$/;

describe('the tarball', function () {
  this.timeout(300_000);
  let folder;
  let tarball;
  let files: string[];
  const read = (file) => readFileSync(join(root, file), 'utf8');

  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'haricot-tarball-'));
    const args = ['pack', '--json', '--pack-destination', folder];
    const log = await new AppProcess(spawnNpm(args, { cwd: root })).succeeded();
    const [packed] = JSON.parse(/^\[$.*^\]$/ms.exec(log)[0]);
    tarball = join(folder, packed.filename);
    files = packed.files.map(({ path }) => path);
  });

  after(() => rmSync(folder, { recursive: true, force: true }));

  it('passes publint', async () => {
    const { buffer } = new Uint8Array(readFileSync(tarball));
    const { messages } = await publint({ pack: { tarball: buffer }, strict: true });
    expect(messages).to.deep.equal([]);
  });

  it('passes arethetypeswrong, as a package of ES modules', async () => {
    const log = await AppProcess.node([ATTW, tarball, '--profile', 'esm-only', '--no-definitely-typed']).succeeded();
    expect(log).to.include('haricot/security');
  });

  it("has a command that meets a sample in one copy of Haricot, though the clone's tsconfig leads to the sources", async () => {
    const args = ['exec', '--', 'haricot', 'explain', 'samples/own-users/app.ts'];
    const log = await new AppProcess(spawnNpm(args, { cwd: root })).succeeded();
    expect(log).to.include('UserDetailsServiceAutoConfiguration: because of App.users');
  });

  it('holds the build and its sources, and nothing else', () => {
    expect(files).to.include.members(['README.md', 'LICENSE', 'dist/cli/main.js']);
    expect(files.filter((file) => !NEEDED.test(file))).to.deep.equal([]);
  });

  it('holds the map of each built file that names one, and the sources of each map', () => {
    const targets = files
      .filter((file) => file.startsWith('dist/'))
      .flatMap((file) => {
        const paths = file.endsWith('.map')
          ? JSON.parse(read(file)).sources
          : (/^\/\/# sourceMappingURL=(.*)/m.exec(read(file))?.slice(1) ?? []);
        return paths.map((path) => posix.join(posix.dirname(file), path));
      });
    expect(targets).to.include.members(['src/context/run.ts', 'dist/src/index.d.ts.map']);
    expect(targets.filter((target) => !files.includes(target))).to.deep.equal([]);
  });

  // The names of classes are those of beans, filters and errors. Of two with one name, the bundler makes `Name$1`.
  it('has no class that the bundler renamed', () => {
    const scripts = files.filter((file) => /^dist\/.*\.js$/.test(file));
    const renamed = scripts.flatMap(
      (file) => read(file).match(/\bclass \w+\$\d+|\w+\$\d+ = class (?=\{|extends)/g) ?? [],
    );
    expect(renamed).to.deep.equal([]);
  });
});
