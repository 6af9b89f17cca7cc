import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { root } from '../../scripts/set-up.js';
import { API_PAGES, read } from './manual.js';

const EXPORTS: Record<string, { values: string[]; types: string[] }> = JSON.parse(read('test/package/exports.json'));

const pageOf = (subpath) => API_PAGES.find(({ text }) => text.includes(`\n# ${subpath}\n`))?.text ?? '';

describe('the API reference', () => {
  it('is current', async function () {
    this.timeout(300_000);
    const folder = mkdtempSync(join(tmpdir(), 'haricot-api-'));
    try {
      // From another folder and in another locale, neither of which may show in the result.
      const options = { cwd: tmpdir(), env: { ...process.env, LC_ALL: 'tr_TR.UTF-8' } };
      await promisify(execFile)(process.execPath, [join(root, 'scripts', 'docs-api.js'), folder], options);
      const fresh = new Map(
        readdirSync(folder).map((name) => [`docs/api/${name}`, readFileSync(join(folder, name), 'utf8')]),
      );
      const kept = new Map(API_PAGES.map(({ path, text }) => [path, text]));
      const stale = [...new Set([...fresh.keys(), ...kept.keys()])].filter(
        (path) => fresh.get(path) !== kept.get(path),
      );
      expect(stale, 'These pages are out of date. Run `npm run docs:api` and commit the result').to.deep.equal([]);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });

  for (const [subpath, { values, types }] of Object.entries(EXPORTS)) {
    it(`has ${subpath} and each of its exports, with a sentence`, () => {
      const page = pageOf(subpath);
      expect(page, 'Start its index.ts with a @packageDocumentation comment').to.match(/^# .*\n\n[A-Z]/m);
      const sections = page.split(/^## /m);
      const bare = [...values, ...types].filter((name) => {
        const [, facts = '', summary = ''] = sections.find((text) => text.startsWith(`${name}\n`))?.split('\n\n') ?? [];
        return !facts.startsWith('The same as [') && !/^(?!- |```)[^]+\.(\s|$)/.test(summary);
      });
      expect(bare, 'Give each a sentence of TSDoc, then run `npm run docs:api`').to.deep.equal([]);
    });
  }

  it('shows the methods of types that an export only returns, and those that starters add', () => {
    expect(pageOf('haricot/security')).to.include('`hasRole(role: string): AuthorizeHttpRequestsConfigurer`');
    expect(pageOf('haricot/security')).to.include('`oauth2Login(');
  });

  it("leaves out what is internal, private or Node's", () => {
    const text = API_PAGES.map(({ text }) => text).join();
    for (const word of ['@internal', 'generatedLoginPage', '- `#', 'captureStackTrace', 'node_modules/'])
      expect(text.includes(word), word).to.equal(false);
  });
});
