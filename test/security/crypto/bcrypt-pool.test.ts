import { createHook } from 'node:async_hooks';
import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readdir, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { getPriority, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { build } from 'esbuild';
import { BCryptPasswordEncoder } from '../../../starters/security/crypto/bcrypt-password-encoder.js';
import { CAPACITY, inPool } from '../../../starters/security/crypto/hashing-pool.js';
import { PasswordEncoderFactories } from '../../../starters/security/crypto/password-encoder-factories.js';
import { skip } from '../../support/skip.js';
import { vectorOf, VECTORS } from './vectors.js';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const PROGRAM = `
  import { BCryptPasswordEncoder } from './starters/security/crypto/bcrypt-password-encoder.js';
  let workers = 0;
  process.on('worker', () => workers++);
  const encoder = new BCryptPasswordEncoder(6);
  const before = new Promise((resolve) => setImmediate(() => resolve(workers)));
  before.then(async (atStart) => {
    const hashes = await Promise.all(['a', 'b', 'c'].map((password) => encoder.encode(password)));
    await new Promise((resolve) => setTimeout(resolve, 20));
    console.log(JSON.stringify({ atStart, matches: await encoder.matches('c', hashes[2]), workers: workers > 0 }));
  });`;

// Prints what the default encoder says of each pair of a password and a hash.
const checking = (vectors) => `
  import { PasswordEncoderFactories } from './starters/security/crypto/password-encoder-factories.js';
  const { createDelegatingPasswordEncoder } = PasswordEncoderFactories;
  const check = ({ password, hash }) => createDelegatingPasswordEncoder().matches(password, hash).catch((e) => e.message);
  Promise.all(${JSON.stringify(vectors)}.map(check)).then((answers) => console.log(JSON.stringify({ answers })));`;

async function node(args, cwd) {
  const env = { ...process.env, NODE_PATH: '', NODE_NO_WARNINGS: '' };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { cwd, env, timeout: 18_000 });
  return { ...JSON.parse(stdout), warnings: stderr.split('HARICOT_BCRYPT_ON_MAIN_THREAD').length - 1 };
}

describe('the hashing pool', () => {
  let folder;
  beforeEach(async () => (folder = await mkdtemp(join(tmpdir(), 'haricot bundle #'))));
  afterEach(() => rm(folder, { recursive: true }));

  async function runBundled(format, contents = PROGRAM) {
    const stdin = { contents, resolveDir: root };
    const options = { bundle: true, minify: true, platform: 'node', write: false, logLevel: 'error' };
    const { outputFiles } = await build({ ...options, stdin, format });
    const file = join(folder, format === 'esm' ? 'app.mjs' : 'app.cjs');
    await writeFile(file, outputFiles[0].contents);
    return node([file], folder);
  }

  it('starts at first use, finishes its work, and lets the process end', async () => {
    const result = await node(['--import', './test/register.js', '--input-type=module', '-e', PROGRAM], root);
    expect(result).to.eql({ atStart: 0, matches: true, workers: true, warnings: 0 });
  });

  it('keeps its workers in a bundle that has node_modules beside it', async () => {
    await symlink(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
    expect(await runBundled('esm')).to.eql({ atStart: 0, matches: true, workers: true, warnings: 0 });
  });

  for (const format of ['esm', 'cjs']) {
    it(`hashes on the main thread, with one warning, in a lone ${format} bundle`, async () => {
      expect(await runBundled(format)).to.eql({ atStart: 0, matches: true, workers: false, warnings: 1 });
    });
  }

  it('reads the kinds that need no package in a lone bundle', async () => {
    const vectors = ['pbkdf2', 'scrypt', 'sha256', 'MD5'].map(vectorOf);
    expect(await runBundled('cjs', checking(vectors))).to.eql({ answers: [true, true, true, true], warnings: 1 });
  });

  describe('with only some packages installed', () => {
    beforeEach(async () => {
      await mkdir(join(folder, 'node_modules'));
      for (const name of ['tinypool', 'bcryptjs']) {
        await symlink(join(root, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
      }
    });

    async function install(name, source) {
      await mkdir(join(folder, 'node_modules', name), { recursive: true });
      await writeFile(join(folder, 'node_modules', name, 'index.js'), source);
    }

    async function expectBcryptToWork() {
      const { matches, hash } = VECTORS.find(({ password, hash }) => password.length === 72 && hash.includes('$2a$'));
      const encoder = new BCryptPasswordEncoder(4);
      const vectors = [
        ...VECTORS.filter(({ hash }) => hash.startsWith('{bcrypt}')),
        { password: 'x'.repeat(256), hash, matches },
        { password: 'a\0b\ud800', hash: `{bcrypt}${await encoder.encode('a\0b\ud800')}`, matches: true },
        { password: 'a\0c', hash: `{bcrypt}${await encoder.encode('a\0b')}`, matches: false },
      ];
      const answers = vectors.map(({ matches }) => matches);
      expect(await runBundled('esm', checking(vectors))).to.eql({ answers, warnings: 0 });
    }

    it('hashes with bcryptjs where there is no native bcrypt', expectBcryptToWork);

    it('hashes with bcryptjs where the native bcrypt does not load', async () => {
      await install('bcrypt', 'throw new Error("no binary");');
      await expectBcryptToWork();
    });

    it('hashes with the native bcrypt, in workers only, where it is installed', async () => {
      const calls = join(folder, 'calls');
      await install(
        'bcrypt',
        `const real = require(${JSON.stringify(join(root, 'node_modules/bcrypt'))});
        exports.hashSync = (...args) => {
          const hash = real.hashSync(...args);
          require('fs').appendFileSync(${JSON.stringify(calls)}, require('worker_threads').isMainThread ? 'm' : 'w');
          return hash;
        };`,
      );
      await expectBcryptToWork();
      expect(await readFile(calls, 'utf8')).to.match(/^w+$/);
    });

    for (const problem of ['is not installed', 'has no binary']) {
      it(`fails every login alike, and logs the package's name, where argon2 ${problem}`, async () => {
        if (problem === 'has no binary') await install('@node-rs/argon2', 'throw new Error("no binary");');
        const program = `
          import { DaoAuthenticationProvider } from './starters/security/core/authentication/dao-authentication-provider.js';
          import { Argon2PasswordEncoder } from './starters/security/crypto/argon2-password-encoder.js';
          const hash = ${JSON.stringify(vectorOf('argon2').hash)};
          const outcomes = [], log = [];
          for (const [password, passwordEncoder] of [[hash], [hash.slice(8), new Argon2PasswordEncoder()]]) {
            const users = { loadUserByUsername: (username) => username === 'ada' ? { username, password, authorities: [] } : null };
            const provider = new DaoAuthenticationProvider(users, { passwordEncoder, logger: { warn: (line) => log.push(line) } });
            for (const name of ['nobody', 'ada', 'nobody'])
              outcomes.push(await provider.authenticate({ name, credentials: 'secret' }).catch((error) => error.message));
          }
          const code = await new Argon2PasswordEncoder().encode('secret').catch((error) => error.code);
          console.log(JSON.stringify({ outcomes, log, code }));`;
        const { outcomes, log, code } = await runBundled('esm', program);
        expect(outcomes).to.eql(Array(6).fill('Bad credentials'));
        expect(code).to.equal('MISSING_PACKAGE');
        expect(log).to.have.length(2);
        expect(log[0]).to.contain(problem).and.contain('npm install @node-rs/argon2').and.not.contain('$argon2id');
      });
    }
  });

  const encoder = PasswordEncoderFactories.createDelegatingPasswordEncoder();
  const KINDS = ['bcrypt', 'pbkdf2', 'scrypt', 'argon2', 'sha256', 'MD5'];

  it('rejects every kind of hash with 503 when the shared queue is full, and recovers', async () => {
    const queued = Array.from({ length: CAPACITY }, () => inPool('digest', 'sha256', new Uint8Array(), 1));
    const results = await Promise.allSettled(KINDS.map((id) => encoder.matches('secret', vectorOf(id).hash)));
    for (const { reason } of results) expect(reason).to.deep.include({ status: 503, headers: { 'Retry-After': '1' } });
    await Promise.all(queued);
    expect(await encoder.matches('secret', vectorOf('bcrypt').hash)).to.equal(true);
  });

  it('lowers the priority of its workers alone, on Linux', async function () {
    if (process.platform !== 'linux') skip(this, 'only on Linux does a thread have a priority of its own');
    await new BCryptPasswordEncoder(4).encode('secret');
    const priorities = (await readdir('/proc/self/task')).map((thread) => getPriority(Number(thread)));
    expect(priorities).to.include(Math.min(getPriority() + 5, 19));
    expect(getPriority()).to.equal(getPriority(process.ppid));
  });

  it("puts no work on libuv's threads", async () => {
    const resources = new Set();
    const hook = createHook({ init: (_id, type) => resources.add(type) }).enable();
    await Promise.all(KINDS.map((id) => encoder.matches('secret', vectorOf(id).hash))).finally(() => hook.disable());
    expect(resources).to.include('PROMISE');
    expect([...resources].filter((type) => /pbkdf2|scrypt|bcrypt|argon|napi/i.test(type))).to.eql([]);
  });
});
