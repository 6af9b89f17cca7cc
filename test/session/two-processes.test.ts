import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { ON_LOOPBACK, useProcesses } from '../support/app-process.js';
import { Browser } from '../support/browser.js';
import { SHARED_STORES } from './stores.js';

const APP = ['--import', `${import.meta.dirname}/../register.js`, `${import.meta.dirname}/customer-process.ts`];

/** The same browser, as a balancer sends it to another process. */
const on = (url, { cookies }) => Object.assign(new Browser(url), { cookies: new Map(cookies) });

for (const kind of ['SQLite', 'PostgreSQL', 'Redis']) {
  describe(`processes that share ${kind}`, function () {
    this.timeout(120_000);
    const newStore = SHARED_STORES[kind]();
    const node = useProcesses();
    const start = (properties) =>
      node([...APP, ...ON_LOOPBACK, ...Object.entries(properties).map(([name, value]) => `--${name}=${value}`)]);

    it('share logins, logouts and the limit, and keep a principal through a restart', async () => {
      const properties = await newStore();
      const apps = [start(properties), start(properties)];
      const [one, other] = await Promise.all(apps.map((app) => app.url()));

      const ada = new Browser(one);
      await ada.login('ada', 'open-sesame');
      expect((await on(other, ada).get('/')).body).to.equal('ada since 1970');
      await on(other, ada).logout();
      for (const url of [one, other]) expect((await on(url, ada).get('/')).location).to.equal('/login');

      const browsers = Array.from({ length: 20 }, (_, n) => new Browser(n % 2 ? one : other));
      const tokens = await Promise.all(browsers.map((browser) => browser.csrfToken()));
      const form = (n) => ({ username: n % 3 ? 'ada' : 'ADA', password: 'open-sesame', _csrf: tokens[n] });
      const answers = await Promise.all(browsers.map((browser, n) => browser.post('/login', { form: form(n) })));
      expect(answers.map(({ location }) => location).sort()).to.eql(['/', ...Array(19).fill('/login?error')]);
      const pages = await Promise.all(browsers.map((browser) => browser.get('/')));
      const winners = browsers.filter((_, n) => pages[n].status === 200);
      expect(winners).to.have.length(1);

      await apps[0].stop('SIGKILL');
      expect(await apps[1].stop()).not.to.include({ code: 1 });
      expect((await on(await start(properties).url(), winners[0]).get('/')).body).to.match(/^ada since 1970$/i);
    });

    it('give each one-time value to one of them', async () => {
      const properties = await newStore();
      const urls = await Promise.all([start(properties), start(properties)].map((app) => app.url()));
      const call = async (n, path) => (await new Browser(urls[n % 2]).get(`/once/${path}`)).body;
      for (let round = 0; round < 10; round++) {
        await call(round, `put/key${round}`);
        expect(await call(round + 1, `peek/key${round}`)).to.equal('value');
        const taken = await Promise.all(Array.from({ length: 10 }, (_, n) => call(n, `take/key${round}`)));
        expect(taken.sort()).to.eql([...Array(9).fill('nothing'), 'value']);
      }
    });

    if (kind === 'SQLite') return;

    it('respond with 503 and admit nobody while it is stopped under load, and recover', async () => {
      const app = start(await newStore());
      const url = await app.url();
      const [ada, visitor, gone] = [0, 1, 2].map(() => new Browser(url));
      await ada.login('ada', 'open-sesame');
      await gone.login('bob', 'open-sesame');
      await on(url, gone).logout();
      const form = { username: 'eve', password: 'open-sesame', _csrf: await visitor.csrfToken() };

      let loaded = true;
      const [users, strangers] = [[], []];
      const load = async (browser, answers) => {
        while (loaded) answers.push((await on(url, browser).get('/')).status);
      };
      const tenTimes = async (status) => {
        const from = users.length;
        while (loaded && users.slice(from).filter((each) => each === status).length < 10) await sleep(10);
      };
      const loads = Promise.all([
        ...[ada, ada, ada].map((each) => load(each, users)),
        ...[visitor, gone, new Browser(url)].map((each) => load(each, strangers)),
      ]).finally(() => (loaded = false));

      await tenTimes(200);
      try {
        await newStore.server.stop();
        await tenTimes(503);
        for (const answer of [await ada.get('/'), await visitor.post('/login', { form })]) {
          expect(answer.status).to.equal(503);
          expect(answer.headers).to.have.property('retry-after');
          expect(answer.headers).not.to.have.property('set-cookie');
        }
      } finally {
        await newStore.server.start();
      }
      await tenTimes(200);
      loaded = false;
      await loads;

      expect([...new Set(users)]).to.have.members([200, 503]);
      expect([...new Set(strangers)]).to.have.members([302, 503]);
      expect((await new Browser(url).login('eve', 'open-sesame')).location).to.equal('/');
      expect(app.log).not.to.contain(ada.cookies.get('SESSION'));
    });
  });
}
