import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { root } from '../../scripts/set-up.js';

const SUITES = {
  'jose 5.0.0': ['test/jwt-encoder/jwt-encoder.test.ts'],
  'ldapts 9': ['test/security/ldap/search-filter.test.ts', 'test/security/ldap/start-tls.test.ts'],
  'redis 5.0.0': ['test/session/redis-security.test.ts', 'test/session/store-contract.test.ts', '--grep=/redis/i'],
};

// In the environment, as mocha starts a process of its own and would not pass an argument on.
const env = { ...process.env, NODE_OPTIONS: `--import ${new URL('../support/other-peers.js', import.meta.url).href}` };
const withOtherPeers = (...args: string[]) => promisify(execFile)(process.execPath, args, { cwd: root, env });

describe('the other end of a peer range', function () {
  this.timeout(300_000);

  it('is what Haricot loads in these tests', async () => {
    const script = `import { importOptional } from './src/packages/import-optional.ts';
      console.log((await importOptional('jose')) === (await import('jose-oldest')));`;
    const { stdout } = await withOtherPeers('--import', './test/register.js', '--input-type=module', '-e', script);
    expect(stdout).to.include('true');
  });

  for (const [peer, suites] of Object.entries(SUITES)) {
    it(`works for ${peer}`, async () => {
      const mocha = withOtherPeers('node_modules/mocha/bin/mocha.js', '--reporter=dot', ...suites);
      const { stdout, code } = await mocha.catch((error) => error);
      expect(code, stdout).to.equal(undefined);
      expect(stdout).to.match(/[1-9]\d* (passing|pending)/);
    });
  }
});
