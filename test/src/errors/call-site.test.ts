import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runInThisContext } from 'node:vm';
import { expect } from 'chai';
import { transformSync } from 'esbuild';
import { CallSite } from 'haricot';

describe('CallSite', () => {
  const declare = () => CallSite.ofCaller();

  it('names the line of the caller, and leaves the limit of stack traces alone', () => {
    const limit = Error.stackTraceLimit;
    expect(declare().describe()).to.match(/call-site\.test\.ts:15$/);
    expect(Error.stackTraceLimit).to.equal(limit);
  });

  it('follows a source map that Node has not loaded, in a folder with parentheses', () => {
    const folder = mkdtempSync(join(tmpdir(), 'haricot (x86) '));
    try {
      const source = 'type A = 1;\n\n\n(declare: any) => declare();';
      const { code, map } = transformSync(source, { loader: 'ts', sourcemap: true, sourcefile: 'app.ts' });
      const file = join(folder, 'app.js');
      writeFileSync(file, `${code}//# source${''}MappingURL=app.js.map`);
      writeFileSync(`${file}.map`, map);
      for (const filename of [file, pathToFileURL(file).href])
        expect(runInThisContext(code, { filename })(declare).describe()).to.match(/app\.ts:4$/);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});
