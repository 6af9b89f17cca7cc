import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { markChanges, withChanges } from '../../samples/lab/page/changes.js';
import { SWITCHES } from '../../samples/lab/switches.js';
import { root } from '../../scripts/set-up.js';
import { AppProcess, ON_LOOPBACK, useProcesses } from '../support/app-process.js';
import { Browser } from '../support/browser.js';

const FROM_SOURCES = ['--import', './test/register.js'];
const ALL = SWITCHES.map(({ id }) => id);

describe('the lab', function () {
  this.timeout(120_000);
  let lab: AppProcess;
  let url: string;

  before(async () => {
    const ignored = ['--server.address=0.0.0.0', '--security.user.name=mallory'];
    lab = AppProcess.node([...FROM_SOURCES, 'samples/lab/app.ts', '--server.port=0', ...ignored], { cwd: root });
    url = await lab.url();
  });
  after(() => lab.stop('SIGKILL'));

  async function post(path, body) {
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(url + path, { method: 'POST', headers, body: JSON.stringify(body) });
    return { status: response.status, ...((await response.json()) as Record<string, never>) };
  }
  const start = (ticked) => post('/experiments', { ticked });
  async function admits({ id }, account) {
    const { caller } = await post(`/experiments/${id}/logins`, account);
    return Boolean(caller && !caller.anonymous);
  }

  it('listens on loopback, whatever the properties say', () => {
    expect(url).to.match(/^http:\/\/127\.0\.0\.1:/);
  });

  it('rejects a foreign Host or Origin', async () => {
    const statusWith = (headers) =>
      new Promise((resolve, reject) => {
        request(url, { headers }, (response) => resolve(response.resume().statusCode))
          .on('error', reject)
          .end();
      });
    expect(await statusWith({ origin: url })).to.equal(200);
    expect(await statusWith({ host: 'localhost:8080' })).to.equal(200);
    for (const host of ['example.test', 'localhost.example.test']) expect(await statusWith({ host })).to.equal(403);
    for (const origin of ['http://example.test', 'http://127.0.0.1:1', 'null'])
      expect(await statusWith({ origin })).to.equal(403);
  });

  it('says what is wrong with a request', async () => {
    for (const ticked of [undefined, 'users', ['nonsense']])
      expect(await start(ticked))
        .to.include({ status: 400 })
        .and.property('message')
        .includes('users, staff');
    expect((await start(['primary'])).message).to.include('needs "staff"');
    expect(await post('/experiments/none/logins', { username: 1 })).to.include({ status: 400 });
    expect(await post('/experiments/none/logins', { username: 'a', password: 'b' })).to.include({ status: 404 });
    const { id } = await start([]);
    const login = { username: 'a', password: 'b', method: 'constructor' };
    expect((await post(`/experiments/${id}/logins`, login)).message).to.include('form, basic, link');
    expect((await post(`/experiments/${id}/links`, { username: 'a' })).message).to.include('sends no links');
    expect(await post(`/experiments/${id}/links`, {})).to.include({ status: 400 });
  });

  it('marks added and removed rows, in place', () => {
    const rows = (letters) => [...letters].map((text) => ({ text }));
    const marked = markChanges(rows('abcd'), rows('axcde')).map(({ text, change }) => `${text} ${change ?? ''}`.trim());
    expect(marked).to.deep.equal(['a', 'b removed', 'x added', 'c', 'd', 'e added']);
  });

  it('marks nothing when nothing changed but the generated password', async () => {
    const [first, second] = [await start([]), await start([])];
    expect(second.accounts).not.to.deep.equal(first.accounts);
    const rows = Object.values(withChanges(second, first).panels).flat();
    expect(rows.filter((row) => row.change)).to.deep.equal([]);
  });

  it("serves Haricot's source files, and nothing else from disk", async () => {
    const get = (query) => fetch(`${url}/source?${query}`);
    expect(await (await get('file=src/index.ts')).json()).to.deep.equal({
      text: await readFile(join(root, 'src/index.ts'), 'utf8'),
    });
    const others = ['package.json', 'src/../package.json', 'src', 'test/support/axe.ts', 'src/../test/support/axe.ts'];
    for (const file of [...others, join(root, 'src/index.ts'), 'src/index.ts\0', ''])
      expect((await get(new URLSearchParams({ file }))).status, file).to.equal(404);
    for (const query of ['', 'file=src/index.ts&file=src/index.ts']) expect((await get(query)).status).to.equal(404);
  });

  it('has the line of source of every step, also of a start that fails', async () => {
    for (const ticked of [ALL, ['users', 'staff', 'directory']]) {
      const { steps, files } = await start(ticked);
      expect(steps.length).to.be.above(20);
      const texts = { ...files };
      for (const { text, file, line } of steps) {
        texts[file] ??= (await (await fetch(`${url}/source?file=${file}`)).json()).text;
        expect(texts[file]?.split('\n')[line - 1], `${text} ${file}:${line}`).to.match(/\w/);
      }
    }
  });

  describe('shows a program that, run by itself,', () => {
    const node = useProcesses();
    let folder: string;
    beforeEach(async () => {
      // Inside the project, where its imports resolve and its compiler options hold.
      folder = await mkdtemp(join(root, 'test', 'lab-'));
    });
    afterEach(() => rm(folder, { recursive: true }));

    async function save({ files }) {
      for (const [name, text] of Object.entries(files)) await writeFile(join(folder, name), text);
    }
    const runSaved = () => node(['--import', '../register.js', 'app.ts', ...ON_LOOPBACK], { cwd: folder });

    for (const [ticked, admitted] of [
      [['properties', 'encoder'], ['erin']],
      [['users', 'staff'], []],
      [['users', 'staff', 'primary', 'encoder', 'chain', 'directory'], ['bob']],
      [['manager', 'properties'], ['dave']],
      [ALL, ['carol']],
    ]) {
      it(`logs and admits as the lab says, with ${ticked.join(', ')}`, async () => {
        const view = await start(ticked);
        await save(view);
        const app = runSaved();
        const appUrl = await app.url();
        for (const { text } of view.panels.log) expect(app.log).to.include(text);
        for (const account of view.accounts.filter(({ password }) => password)) {
          const expected = admitted.includes(account.username);
          expect(await admits(view, account), account.username).to.equal(expected);
          const { location } = await new Browser(appUrl).login(account.username, account.password);
          expect(location === '/', account.username).to.equal(expected);
        }
      });
    }

    it('fails as the lab says', async () => {
      const view = await start(['users', 'staff', 'directory']);
      await save(view);
      const app = runSaved();
      expect(await app.ended).to.include({ code: 1 });
      expect(view.failure.message).to.match(/App\.staff \(app\.ts:\d+\)/);
      expect(app.log).to.include(view.failure.message);
    });

    it('passes the compiler', async () => {
      await save(await start(ALL));
      const config = { extends: '../../tsconfig.json', include: ['app.ts'] };
      await writeFile(join(folder, 'tsconfig.json'), JSON.stringify(config));
      expect(await node(['node_modules/typescript/bin/tsc', '-p', folder], { cwd: root }).succeeded()).to.equal('');
    });
  });
});
