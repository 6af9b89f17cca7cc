import { expect } from 'chai';
import { importOptional } from 'haricot';

const failure = (name, specifier) =>
  importOptional(name, { load: () => import(specifier), neededBy: 'the test' }).catch((error) => error);

describe('importOptional', () => {
  it('returns the module', async () => {
    expect((await importOptional<typeof import('chai')>('chai')).expect).to.equal(expect);
  });

  it('names the package to install', async () => {
    const { code, message } = await failure('no-such-package', 'no-such-package/promise');
    expect(code).to.equal('MISSING_PACKAGE');
    expect(message).to.include('npm install no-such-package').and.include('the test');
  });

  it('does not blame a package for another that is missing', async () => {
    expect((await failure('chai', 'no-such-package')).code).to.equal('ERR_MODULE_NOT_FOUND');
  });
});
