import { resolve } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { root } from '../../scripts/set-up.js';
import { PAGES, read } from './manual.js';
import { TUTORIALS } from './tutorial-steps.js';

/** Each block as a module beside its page, with blank lines in front so that its lines are the page's. */
function blocksOf({ path, text }) {
  return [...text.matchAll(/^ *```(?:ts|typescript)\n([^]*?)^ *```$/gm)].map((match) => {
    const line = text.slice(0, match.index).split('\n').length;
    return { path, file: resolve(root, `${path}.${line}.ts`), code: '\n'.repeat(line) + match[1] };
  });
}

/** Checks the blocks in one program, with the project's own options: `haricot` stands for the sources. */
function errorsIn(blocks) {
  const { options } = ts.parseJsonConfigFileContent(JSON.parse(read('tsconfig.json')), ts.sys, root);
  expect(options.strict).to.equal(true);
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => blocks.find(({ file }) => file === resolve(name))?.code ?? ts.sys.readFile(name);
  const rootNames = blocks.map(({ file }) => file);
  const program = ts.createProgram({ rootNames, options, host });

  return blocks.flatMap(({ path, file }) => {
    const source = program.getSourceFile(file)!;
    const errors = [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
    return errors.map(({ start, messageText }) => {
      const { line } = source.getLineAndCharacterOfPosition(start!);
      return `${path}:${line + 1}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
    });
  });
}

describe("the manual's TypeScript", () => {
  it('compiles, each block as a whole module', function () {
    this.timeout(180_000);
    // The blocks of these pages import each other or quote the source. Their own tests compile and run them.
    const pages = PAGES.filter(({ path }) => ![...TUTORIALS, 'docs/toolchains.md'].includes(path));
    const blocks = pages.flatMap(blocksOf);
    expect(blocks).to.have.length(pages.flatMap(({ text }) => text.match(/```(ts|typescript)\b/g) ?? []).length);

    // One block is wrong on purpose, so that a compiler that checks nothing cannot pass.
    const wrong = { path: 'wrong.md', text: "```ts\nimport { token } from 'haricot';\ntoken(1);\n```" };
    const [expected, ...errors] = errorsIn([...blocksOf(wrong), ...blocks]);
    expect(expected).to.match(/^wrong\.md:3: Argument of type 'number'/);
    expect(errors).to.deep.equal([]);
  });
});
