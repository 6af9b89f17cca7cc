import { expect } from 'chai';
import { filesIn, PAGES, read } from './manual.js';

const SOURCES = filesIn(['src', 'starters', 'cli'], '.ts').map(({ text }) => text);
const matches = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, code]) => code);

describe('the error codes', () => {
  it('of the source are all in the manual', () => {
    // The second name is that of the function through which the SQL stores create theirs.
    const codes = new Set(SOURCES.flatMap((text) => matches(text, /\b(?:HaricotError|failure)\(\s*'(\w+)'/g)));
    expect([...codes]).to.include.members(['NO_SUCH_BEAN', 'PORT_IN_USE', 'MISSING_TABLE', 'INVALID_COMMAND']);
    expect([...codes].filter((code) => !PAGES.some(({ text }) => text.includes(`\`${code}\``)))).to.deep.equal([]);
  });

  it('of errors.md are all in the source', () => {
    const firstColumn = matches(read('docs/errors.md'), /^\|([^|]*)/gm).join();
    const codes = matches(firstColumn, /`(\w+)`/g);
    expect(codes).to.include('NO_SUCH_BEAN');
    expect(codes.filter((code) => !SOURCES.some((text) => text.includes(`'${code}'`)))).to.deep.equal([]);
  });
});
