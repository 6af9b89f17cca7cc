import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { Linter } from 'eslint';
import tseslint from 'typescript-eslint';
import { noImportCycles } from '../../scripts/no-import-cycles.js';

describe('the check for import cycles', () => {
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'haricot-cycles-'))));
  afterEach(() => rmSync(folder, { recursive: true }));

  /** Lints a.ts, which leads to b.ts, which leads to c.ts. */
  function faults(a, c) {
    const files = { 'a.ts': a, 'b.ts': "export {\n  C,\n} from './c.js';\n", 'c.ts': c };
    for (const [name, code] of Object.entries(files)) writeFileSync(join(folder, name), code);
    const config = {
      files: ['*.ts'],
      languageOptions: { parser: tseslint.parser },
      plugins: { haricot: { rules: { cycles: noImportCycles } } },
      rules: { 'haricot/cycles': 'error' },
    };
    return new Linter({ cwd: folder }).verify(a, config, join(folder, 'a.ts')).map(({ message }) => message);
  }

  for (const back of [
    "import { A } from './a.js';",
    "import './a.js';",
    "import { type A } from './a.js';",
    "export * from './a.js';",
  ]) {
    it(`names the cycle that is closed by: ${back}`, () => {
      expect(faults("import { C } from './b.js';", back).join()).to.include('a.ts -> b.ts -> c.ts -> a.ts');
    });
  }

  it('allows types and dynamic imports to lead back', () => {
    expect(faults("import { C } from './b.js';", "import type { A } from './a.js';\nawait import('./a.js');")).to.eql(
      [],
    );
    expect(faults("import type { C } from './b.js';", "import { A } from './a.js';")).to.eql([]);
  });
});
