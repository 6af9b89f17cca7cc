import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { AppProcess, ON_LOOPBACK } from '../support/app-process.js';
import { SQL_SERVERS } from '../support/services.js';

const APP = [
  ...['--import', new URL('../register.js', import.meta.url).href],
  fileURLToPath(new URL('two-processes-app.ts', import.meta.url)),
  ...ON_LOOPBACK,
];

for (const database of ['SQLite', 'PostgreSQL', 'MariaDB']) {
  describe(`issued credentials in two processes, on ${database}`, function () {
    this.timeout(90_000);
    const server = SQL_SERVERS[database]();
    let apps: AppProcess[] = [];
    let urls: string[];

    before(async () => {
      const url = await server.newDatabase();
      apps = [0, 1].map(() => AppProcess.node([...APP, `--datasource.url=${url}`]));
      urls = await Promise.all(apps.map((app) => app.url()));
    });
    after(() => Promise.all(apps.map((app) => app.stop('SIGKILL'))));

    const call = async (url, path) => JSON.parse(await (await fetch(url + path)).text());
    const callBoth = (path) => Promise.all(urls.map((url) => call(url, path)));
    const statuses = (token) =>
      Promise.all(
        urls.map(async (url) => (await fetch(`${url}/me`, { headers: { authorization: `Bearer ${token}` } })).status),
      );

    it('agree on the first signing key, and lose no rotation or retirement', async () => {
      const [first, twin] = await callBoth('/sign');
      expect(first.headers.kid).to.equal(twin.headers.kid);
      await callBoth('/rotate');
      expect((await call(urls[0], '/.well-known/jwks.json')).keys).to.have.length(4);
      expect(await statuses(first.tokenValue)).to.eql([200, 200]);
      await Promise.all([call(urls[0], `/retire/${first.headers.kid}`), call(urls[1], '/rotate')]);
      expect(await statuses(first.tokenValue)).to.eql([401, 401]);
    });

    it('revoke an API key once, and for both', async () => {
      const { id, key } = await call(urls[0], '/create');
      const [, revoked] = await Promise.all([statuses(key), callBoth(`/revoke/${id}`)]);
      expect(revoked).to.have.members([true, false]);
      expect(await statuses(key)).to.eql([401, 401]);
    });
  });
}
