import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { seriousFindings } from '../../support/axe.js';
import { useChromium } from '../../support/chromium.js';
import { useScratchProject } from '../scratch-project.js';

const service = (name, other) => `import { Component } from 'haricot';
  import { ${other} } from './${other}.js';
  export class ${name} {}
  Component({ inject: [${other}] })(${name});`;

const withBean = (body) => `import { defineBean, run, token } from 'haricot';
  await run(defineBean(token('Job'), async () => { ${body}; return {}; }));`;

/** The entry's source, then what the page must say: the cause and the fix, and the place. */
const CASES = {
  'throws while it loads': [
    "\nthrow new Error('no db://ada:hunter22@host');",
    /ada:\*+@host[^]+Fix the cause/,
    'app.js:2',
  ],
  'throws what is not an error': ["throw 'no luck';", /no luck/],
  'has an import cycle': ["import './Orders.js';", /before initialization[^]+lazy\(\(\) => Orders\)/, 'Stock.js:4'],
  'has a syntax error': ["import './typo.js';", /SyntaxError[^]+Correct the syntax/, 'typo.js:3'],
  'has a syntax error in TypeScript': ["import './mistyped.ts';", /Correct the syntax/, 'mistyped.ts:2'],
  'imports a missing file': ["import 'haricot';\nimport './gone.js';", /gone\.js[^]+Correct the path/, 'app.js:2'],
  'imports a missing name': ["\nimport { nothing } from 'node:os'; nothing();", /Correct the name/, 'app.js:2'],
  'never calls run': ['export {};', /did not call run\(\)/],
  'exits while it loads': ["import { exit } from 'node:process';\nexit(0);", /process\.exit\(0\)/, 'app.js:2'],
  'exits in a bean, and goes on': [withBean('try { process.exit(3) } catch {}'), /process\.exit\(3\)/, 'app.js:2'],
  'throws in a timer, and exits on that': [
    `${withBean("await new Promise(() => setTimeout(() => { throw new Error('too late') }))")}`.replace(
      ';',
      "; process.on('uncaughtException', () => process.exit(1));",
    ),
    /nothing caught[^]+too late/,
    'app.js:2',
  ],
  'leaves a rejection unhandled': [
    "Promise.reject(new Error('lost'));\nsetInterval(() => {}, 50);",
    /lost/,
    'app.js:1',
  ],
} satisfies Record<string, [string, RegExp, string?]>;

describe('the report of an app that cannot be loaded', function () {
  this.timeout(120_000);
  const project = useScratchProject();
  const { write, haricot } = project;
  const openTab = useChromium();

  before(() => {
    write('Orders.js', service('Orders', 'Stock'));
    write('Stock.js', service('Stock', 'Orders'));
    write('typo.js', '\n\nconst = 1;');
    write('mistyped.ts', '\nconst a: = 1;');
  });

  for (const [what, [source, message, place]] of Object.entries(CASES)) {
    it(`replaces the old page when the app ${what}`, async () => {
      write('report.html', 'All is well');
      const { stderr, code } = await haricot('report', write('app.js', source));
      expect(code, stderr).to.equal(2);
      expect(stderr).to.match(message).and.not.include('hunter22');

      const { page, errors } = await openTab();
      await page.goto(pathToFileURL(join(project.folder, 'report.html')).href);
      const text = await page.innerText('.alert');
      expect(text).to.include('The app could not start').and.match(message);
      expect(/Thrown at (\S+)/.exec(text)?.[1]).to.equal(place);
      if (what === 'has an import cycle') expect(await seriousFindings(page)).to.deep.equal([]);
      expect(errors).to.deep.equal([]);
      await page.close();
    });
  }
});
