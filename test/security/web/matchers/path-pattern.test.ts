import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import fc from 'fast-check';
import { HaricotError } from 'haricot';
import { foldCase } from '../../../../starters/security/web/matchers/respelled-text.js';
import { PathPattern } from '../../../../starters/security/web/matchers/path-pattern.js';

const vectors = JSON.parse(readFileSync(new URL('../../../conformance/vectors/paths.json', import.meta.url), 'utf8'));
const match = (pattern, path) => new PathPattern(pattern).match(path);
const loosely = (pattern, path) => new PathPattern(pattern).matchLoosely(path);
const covers = (pattern, other) => new PathPattern(pattern).covers(new PathPattern(other));

describe('PathPattern', () => {
  describe('agrees with Spring on', () => {
    for (const { pattern, matches, invalid } of vectors.patterns) {
      it(pattern, () => {
        if (invalid) return void expect(() => new PathPattern(pattern)).to.throw(HaricotError, pattern);
        const seen = vectors.paths.map((path) => [path, match(pattern, decodeURIComponent(path))]);
        expect(Object.fromEntries(seen.filter(([, variables]) => variables))).to.deep.equal(matches);
      });
    }
  });

  for (const [pattern, advice] of [
    ['docs/**', 'Write "/docs/**"'],
    ['', 'Write "/"'],
    [undefined, 'is not a string'],
    ['/a/**/b', 'End the pattern with **'],
    ['/a{*rest}', 'End the pattern with /{*rest}'],
    ['/{}', 'Start a name with a letter'],
    ['/{1st}', 'Start a name with a letter'],
    ['/{id:}', 'Write {id}'],
    ['/{a}{b}', 'Put some text between them'],
    ['/{a}/{*a}', 'Rename one'],
    ['/{a:[^/]+}', 'no slash inside'],
    ['/{a:x)|(y}', 'Correct the expression'],
  ]) {
    it(`refuses ${JSON.stringify(pattern)}, with the fix`, () => {
      expect(() => new PathPattern(pattern)).to.throw(HaricotError, advice);
    });
  }

  for (const [pattern, path, exact, loose] of [
    ['/docs', '/DOCS', undefined, {}],
    ['/docs', '/docs/', undefined, {}],
    ['/docs/', '/docs', undefined, {}],
    ['/docs/', '/docs/', {}, {}],
    ['/docs', '/docs/a', undefined, undefined],
    ['/docs/*', '/docs/', undefined, {}],
    ['/docs/*', '/docs', undefined, undefined],
    ['/docs/*', '/docs/a/', undefined, {}],
    ['/docs/{id}', '/docs/', undefined, undefined],
    ['/docs/**', '/docs/', {}, {}],
    ['/docs/**', '/docsx', undefined, undefined],
    ['/docs/{*rest}', '/Docs/A/', undefined, { rest: '/A/' }],
    ['/docs/{id:[a-z]+}', '/Docs/AbC/', undefined, { id: 'AbC' }],
    ['/{id:[^A-Z]+}', '/AbC', undefined, { id: 'AbC' }],
    ['/{id:(a|b)\\-\\d}.{type}', '/a-1.x', { id: 'a-1', type: 'x' }, { id: 'a-1', type: 'x' }],
    ['/{id:a|b}', '/ab', undefined, undefined],
    ['/{name}.pdf', '/Maß.PDF', undefined, { name: 'Maß' }],
    ['/İ{name}', '/i\u0307X', undefined, { name: 'X' }],
    ['/kelvin', '/\u212aelvin', undefined, {}],
    ['/café', '/CAFÉ', undefined, {}],
    ['/a?', '/a😀', {}, {}],
    ['/a?', '/Aß', undefined, {}],
    ['/**', 'docs', undefined, undefined],
  ]) {
    it(`${pattern} matches ${path} ${exact ? 'as it is' : loose ? 'only loosely' : 'in no way'}`, () => {
      expect([match(pattern, path), loosely(pattern, path)]).to.deep.equal([exact, loose]);
    });
  }

  it('keeps a variable named __proto__', () => {
    expect(Object.entries(match('/{__proto__}', '/a'))).to.deep.equal([['__proto__', 'a']]);
  });

  it('shares one frozen result among matches without variables', () => {
    expect(match('/a', '/a')).to.equal(loosely('/b/**', '/B/c'));
    expect(Object.isFrozen(match('/a', '/a'))).to.equal(true);
  });

  it('gets through paths on which a backtracking matcher would never finish', () => {
    expect(loosely('/*a*a*a*a*b*a', `/${'a'.repeat(50_000)}`)).to.equal(undefined);
    expect(loosely('/x{a}.{b}.{c}.{d}', `/${'.'.repeat(50_000)}`)).to.equal(undefined);
  });

  it('lists its leading plain segments, folded', () => {
    const prefixes = ['/', '/Docs/API/', '/docs/*/edit', '/docs/a*', '/É/**'].map(
      (p) => new PathPattern(p).literalPrefix,
    );
    expect(prefixes).to.deep.equal([[], ['docs', 'api'], ['docs'], ['docs'], ['é']]);
  });

  it('knows which patterns it covers', () => {
    expect(covers('/**', '/a/{b}/**')).to.equal(true);
    expect(covers('/a/**', '/a')).to.equal(true);
    expect(covers('/a/*', '/a/{id:\\d+}')).to.equal(true);
    expect(covers('/*.pdf/**', '/a.pdf/*')).to.equal(true);
    expect(covers('/a/*', '/a/**')).to.equal(false);
    expect(covers('/{name}', '/*')).to.equal(false);
  });

  it('folds alike the characters that a case-insensitive expression or lower-casing takes for one', () => {
    for (let code = 0; code < 0x1f000; code++) {
      const character = String.fromCodePoint(code);
      for (const other of [character.toLowerCase(), character.toUpperCase()]) {
        if (other !== character) expect(foldCase(other), `U+${code.toString(16)}`).to.equal(foldCase(character));
      }
    }
  });

  describe('for any pattern and path', () => {
    const check = (...args) => fc.assert(fc.property(...args), { seed: 3, numRuns: 2000 });
    const joined = (pieces, maxLength) =>
      fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength }).map((chosen) => chosen.join(''));
    const named = (text) => text.replace(/@/g, (_, at) => `v${at}`).replaceAll('}{', '}.{');
    const pathOf = (segment, endings) =>
      fc
        .tuple(fc.array(segment, { maxLength: 2 }), fc.constantFrom(...endings))
        .map(([segments, ending]) => segments.map((text) => `/${text}`).join('') + ending || '/');
    const segment = joined(['a', 'ß', '.', '?', '*', '{@}', '{@:[a.]+}'], 2).map((text) => text.replace('**', '*'));
    const patterns = pathOf(segment, ['', '', '/', '/**', '/{*rest}']).map((text) => new PathPattern(named(text)));
    const paths = pathOf(joined(['a', 'a', 'A', 'ß', '.'], 2), ['', '/']);

    it('captures what a greedy regular expression would', () =>
      check(joined(['a', '.', '?', 'a*', '{@}'], 5).map(named), joined(['a', '.', '😀'], 7), (glob, text) => {
        const source = glob.replace(/\{(\w+)\}|[.?*]/g, (mark, name) =>
          name ? `(?<${name}>.*)` : { '.': '\\.', '?': '.', '*': '.*' }[mark],
        );
        const found = new RegExp(`^${source}$`, 'u').exec(text);
        expect(match(`/${glob}`, `/${text}`)).to.deep.equal(found ? { ...found.groups } : undefined);
      }));

    it('matches loosely every spelling of what it matches', () =>
      check(patterns, paths, (pattern, path) => {
        if (!pattern.match(path)) return;
        expect(pattern.matchLoosely(path)).to.deep.equal(pattern.match(path));
        const otherEnd = path.endsWith('/') ? path.slice(0, -1) || '/' : `${path}/`;
        for (const spelling of [path.toLowerCase(), path.replaceAll('a', 'A').replaceAll('ß', 'ẞ'), otherEnd]) {
          expect(pattern.matchLoosely(spelling), spelling).not.to.equal(undefined);
        }
      }));

    it('matches only paths that start with its literal prefix', () =>
      check(patterns, paths, (pattern, path) => {
        if (!pattern.matchLoosely(path)) return;
        const segments = foldCase(path).split('/').slice(1);
        expect(segments.slice(0, pattern.literalPrefix.length)).to.deep.equal(pattern.literalPrefix);
      }));

    it('covers itself, and another only if it matches all of its paths', () =>
      check(patterns, patterns, fc.array(paths, { minLength: 10 }), (pattern, other, some) => {
        expect(pattern.covers(pattern)).to.equal(true);
        if (pattern.covers(other)) expect(some.filter((path) => other.match(path) && !pattern.match(path))).to.eql([]);
      }));

    it('reads any text as a pattern or refuses it with advice', () =>
      check(joined([...'/{}*?:a\\[(\n'], 8), paths, (text, path) => {
        try {
          new PathPattern(`/${text}`).matchLoosely(path);
        } catch (error) {
          expect(error).to.be.instanceOf(HaricotError);
        }
      }));
  });
});
