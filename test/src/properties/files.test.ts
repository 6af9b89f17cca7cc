import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { build } from 'esbuild';
import { failureIn, startIn, valueIn } from './app-folder.js';

const formats = {
  'application.yml': (value) => `# é\napp:\n  key: ${value}\n`,
  'application.properties': (value) => `# é\n\napp.key=${value}\n`,
  'application.json': (value) => `{\n"app": {\n"key": "${value}"\n}}\n`,
  '.env': (value) => `# é\n\nAPP_KEY=${value}\n`,
};

describe('property files', () => {
  for (const [file, write] of Object.entries(formats)) {
    it(`keeps the text of ${file} as typed, with its line`, async () => {
      for (const value of ['0123', '1e3', '1.10', 'no', '$2a$10$N9qo8u/L.x', 'a$&b', 'a#b', '$HOME', 'a${b']) {
        const { environment } = await startIn({ [file]: write(value) });
        expect(environment.find('app.key')).to.include({ value, origin: `${file}:3` });
      }
    });

    it(`reads ${file} with a BOM, in UTF-16, with CRLF and with trailing whitespace`, async () => {
      const text = write('café');
      const utf16 = () => Buffer.from(`\ufeff${text}`, 'utf16le');
      const endings = ['\r\n', '\r', ' \t\n'].map((ending) => text.replaceAll('\n', ending));
      for (const content of [`\ufeff${text}`, utf16(), utf16().swap16(), utf16().subarray(2), ...endings]) {
        expect(await valueIn({ [file]: content }, 'app.key')).to.equal('café');
      }
    });

    it(`reads ${file} in Latin-1 only if Java would`, async () => {
      const files = { [file]: Buffer.from(write('café'), 'latin1') };
      if (file.endsWith('.properties')) expect(await valueIn(files, 'app.key')).to.equal('café');
      else expect((await failureIn(files)).message).to.include('Latin-1');
    });

    it(`rejects ${file} over 1 MB`, async () => {
      expect((await failureIn({ [file]: write('x'.repeat(1 << 20)) })).message).to.include('larger than 1 MB');
    });

    it(`reads a value of nearly 1 MB from ${file}`, async () => {
      expect(await valueIn({ [file]: write('x'.repeat(1e6)) }, 'app.key')).to.have.length(1e6);
    });
  }

  it('finds a file in any letter case, and a key before a no-break space', async () => {
    expect(await valueIn({ 'application.YML': 'a\u00a0: 1' }, 'a')).to.equal('1');
  });

  it('keeps a JSON number as typed', async () => {
    expect(await valueIn({ 'application.json': '{"a": 1.10}' }, 'a')).to.equal('1.10');
  });

  for (const [file, text, fix] of [
    ...[
      '{noop}s3cret',
      '{s3cret}',
      '{{s3cret}}',
      '!s3cret',
      '!s3!cret',
      '*s3cret',
      '&s3cret',
      '@s3cret',
      'a: s3cret',
    ].map((value) => ['application.yml', `a:\n  b: ${value}\n`, 'single quotes']),
    ['application.yml', 'a:\n\tb: s3cret\n', 'spaces'],
    ['application.yml', 'a: 1\na: s3cret\n', 'repeats the key of application.yml:1'],
    ['application.yml', '\npassword=s3cret\n', 'name: value'],
    ['application.yml', 'a:\n  b:\u00a0s3cret\n', 'no-break space'],
    ['application.yml', '\n```yaml\na: s3cret\n```\n', 'code fence'],
    ['application.json', '{\n"a": s3cret}', 'double quotes'],
    ['application.properties', '\na=s3cret\\users', 'backslash'],
    ['.env', '\ns3cret\n', 'NAME=value'],
    ['.env', '\nA="s3cret\n', 'quote'],
  ]) {
    it(`gives the line and the fix for ${JSON.stringify(text)}, without the value`, async () => {
      const failure = await failureIn({ [file]: text });
      expect(failure.message).to.include(`${file}:2`).and.include(fix);
      expect(inspect(failure)).not.to.include('cret\n').and.not.include('s3');
    });
  }

  it('reads anchors, merges, block text and empty values', async () => {
    const yaml = 'a: &a {x: 1, "y": 2}\nb:\n  <<: *a\n  y: 3\nc: |\n  t\nd:\n\'e\' : ~\nf: ""\n---\n';
    const { environment } = await startIn({ 'application.yaml': yaml });
    const values = ['b.x', 'b.y', 'c', 'd', 'e', 'f'].map((name) => environment.getProperty(name));
    expect(values).to.eql(['1', '3', 't\n', '', '', '']);
  });

  it("reads Java's separators, escapes and continued lines", async () => {
    const { environment } = await startIn({ 'application.properties': 'a : 1\nb 2,\\\n  3\n! no\nc=\\u00e9\\\\\\ ' });
    expect(['a', 'b', 'c'].map((name) => environment.getProperty(name))).to.eql(['1', '2,3', 'é\\ ']);
  });

  it('reads quotes and comments in .env, and leaves process.env alone', async () => {
    const { environment } = await startIn({
      '.env': 'export HC_A=1 # c\nHC_B="x\\n${HC_A} #"\nHC_C=\'${HC_A}\'\nPORT=7',
    });
    const values = ['hc.a', 'hc.b', 'hc.c', 'server.port'].map((name) => environment.getProperty(name));
    expect(values).to.eql(['1', 'x\n1 #', '${HC_A}', '7']);
    expect(process.env).not.to.have.property('HC_A');
  });

  it('rejects unbounded nesting and aliases', async () => {
    const levels = (line) => Array.from({ length: 80 }, (_, n) => line(n + 1, `*a${n}`)).join('\n');
    for (const [file, text, problem] of [
      ['application.yml', `a: ${'['.repeat(100_000)}`, 'nested'],
      ['application.json', '['.repeat(100_000), 'nested'],
      ['application.yml', `a0: &a0 x\n${levels((n, last) => `a${n}: &a${n} [${last}]`)}`, 'nested'],
      ['application.yml', `a0: &a0 x\n${levels((n, last) => `a${n}: &a${n} [${last}, ${last}]`)}`, '100,000'],
      ['application.yml', 'a: &a [*a]', 'alias'],
    ]) {
      expect((await failureIn({ [file]: text })).message).to.include(problem);
    }
  });

  it('reads YAML from a minified bundle with no node_modules', async () => {
    const cwd = mkdtempSync(join(tmpdir(), 'haricot-bundle-'));
    try {
      const contents =
        "import { run } from './src/index.ts'; console.log((await run([])).environment.getProperty('a.b'))";
      const stdin = { contents, resolveDir: join(import.meta.dirname, '../../..') };
      await build({
        stdin,
        bundle: true,
        minify: true,
        format: 'esm',
        platform: 'node',
        target: 'node20',
        outfile: join(cwd, 'app.mjs'),
      });
      writeFileSync(join(cwd, 'application.yml'), 'a: {b: 007}');
      expect(execFileSync(process.execPath, ['app.mjs'], { cwd, encoding: 'utf8' })).to.equal('007\n');
    } finally {
      rmSync(cwd, { recursive: true });
    }
  });
});
