import { existsSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect } from 'chai';
import { root } from '../../scripts/set-up.js';
import { API_PAGES, PAGES, read } from './manual.js';

const withoutBlocks = (text: string) => text.replace(/^ *```[^]*?^ *```$/gm, '');

/** The anchors that GitHub generates from headings. It numbers those that repeat. */
function anchorsIn(text: string) {
  const slugs = [...withoutBlocks(text).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}

const anchors = new Map<string, string[]>();
const anchorsOf = (file: string) => anchors.get(file) ?? anchors.set(file, anchorsIn(read(file))).get(file)!;

const LINKS = [...PAGES, ...API_PAGES].flatMap(({ path, text }) =>
  [...withoutBlocks(text).matchAll(/\]\((?!\w+:)([^)#\s]*)(?:#([^)]*))?\)/g)].map(([link, target, anchor]) => ({
    page: path,
    link,
    file: target ? posix.join(posix.dirname(path), target) : path,
    anchor,
  })),
);

describe("the manual's links", () => {
  it('lead to files and headings that exist', () => {
    const broken = LINKS.filter(
      ({ file, anchor }) => !existsSync(join(root, file)) || (anchor && !anchorsOf(file).includes(anchor)),
    );
    expect(broken.map(({ page, link }) => `${page}: ${link}`)).to.deep.equal([]);
  });

  it('lead from the README to every page', () => {
    const linked = LINKS.filter(({ page }) => page === 'README.md').map(({ file }) => file);
    expect(PAGES.map(({ path }) => path).filter((path) => !linked.includes(path))).to.deep.equal(['README.md']);
  });

  it('lead from the README to the index of the API reference, and from there to each of its pages', () => {
    const linked = LINKS.filter(({ page }) => ['README.md', 'docs/api/README.md'].includes(page));
    expect(linked.map(({ file }) => file)).to.include.members(API_PAGES.map(({ path }) => path));
  });

  it('lead to every sample', () => {
    const linked = LINKS.filter(({ page }) => page === 'docs/samples.md').map(({ file }) => file.split('/'));
    const samples = linked.filter(([folder]) => folder === 'samples').map(([, name]) => name);
    expect(samples).to.have.members(readdirSync(join(root, 'samples')));
  });
});

describe("the manual's `npm start` lines", () => {
  it('name samples that exist, except those that the tutorials write', () => {
    const names = PAGES.flatMap(({ text }) => [...text.matchAll(/npm start -- (\w[\w-]*)/g)].map(([, name]) => name));
    const missing = names.filter((name) => !existsSync(join(root, 'samples', name, 'app.ts')));
    expect([...new Set(missing)]).to.have.members(['my-app', 'two-chains']);
  });
});
