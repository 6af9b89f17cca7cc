import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import knex from 'knex';
import { Browser, HTML } from '../support/browser.js';
import { usePostgres, useSqlite } from '../support/services.js';
import { useSmtp } from '../support/smtp.js';
import { useSample } from './use-sample.js';

const PASSWORD = 'plum kettle by the river';

/** Repeats `action` in several loops at once, until the function that it returns is called. */
function repeat(loops: number, action: () => Promise<unknown>) {
  let going = true;
  const ended = Array.from({ length: loops }, async () => {
    while (going) await action().catch(() => sleep(20));
  });
  return () => ((going = false), Promise.all(ended));
}

async function until(condition: () => boolean) {
  for (let tries = 0; !condition(); tries++) {
    if (tries === 12_000) throw new Error(`It never came true: ${condition}`);
    await sleep(5);
  }
}

/** Sign-ups under ever new addresses. One counts as confirmed when its visitor was told so; they then log in. */
function signUps(smtp) {
  const confirmed = new Set<string>();
  const signedIn = new Map<string, Browser>();
  let count = 0;
  async function signUp(url) {
    const browser = new Browser(url);
    const email = `user${++count}@example.com`;
    const _csrf = await browser.csrfToken('/signup');
    await browser.post('/signup', { ...HTML, form: { email, password: PASSWORD, _csrf } });
    const link = new URL((await smtp.next(email, 3000)).link);
    const form = { token: link.searchParams.get('token')!, _csrf };
    if ((await browser.post(link.pathname, { ...HTML, form })).location !== '/login?account-confirmed') return;
    confirmed.add(email);
    if ((await browser.login(email, PASSWORD)).location === '/') signedIn.set(email, browser);
  }
  return { confirmed, signedIn, signUp };
}

/** Each confirmed user is there, each login has lasted, and each user, told so or not, has a role and can sign in. */
async function expectAllWhole(config, url, confirmed: Set<string>, signedIn: Map<string, Browser>) {
  const sql = knex(config);
  const [users, withRole] = await Promise.all([
    sql('users').pluck('username'),
    sql('authorities').where({ authority: 'ROLE_USER' }).pluck('username'),
  ]).finally(() => sql.destroy());
  expect(users).to.include.members([...confirmed]);
  expect(withRole).to.have.members(users);

  for (const name of users) expect(await new Browser(url).login(name, PASSWORD), name).to.include({ location: '/' });
  for (const [name, { cookies }] of signedIn) {
    const headers = { cookie: `SESSION=${cookies.get('SESSION')}` };
    expect((await new Browser(url).get('/', { headers })).body).to.include(`<bdi>${name}</bdi>`);
  }
}

describe('the sample sqlite-users, in a crash', function () {
  this.timeout(300_000);
  const smtp = useSmtp();
  const sample = useSample('sqlite-users');
  const start = (...args) => sample(...args, ...smtp.args, '--accounts.mails-per-client=10000');

  describe('on SQLite', () => {
    const sqlite = useSqlite();

    it('loses no confirmed user and keeps no half user, when it is killed during sign-ups', async () => {
      const database = await sqlite.newDatabase();
      const { confirmed, signedIn, signUp } = signUps(smtp);
      for (const goal of [3, 7, 12]) {
        const app = start(`--datasource.url=${database}`);
        const url = await app.url();
        const stop = repeat(6, () => signUp(url));
        await until(() => signedIn.size >= goal).finally(() => Promise.all([app.stop('SIGKILL'), stop()]));
      }

      const url = await start(`--datasource.url=${database}`).url();
      const connection = { filename: database.slice('sqlite:'.length) };
      await expectAllWhole({ client: 'sqlite3', connection, useNullAsDefault: true }, url, confirmed, signedIn);
    });
  });

  describe('on PostgreSQL', () => {
    const postgres = usePostgres();

    // With sessions in memory, a login gets as far as the users' table while that is gone.
    for (const store of ['database', 'memory'])
      it(`loses no user, lets nobody in and recovers, when the server stops under load (sessions: ${store})`, async () => {
        const database = await postgres.newDatabase();
        const app = start(`--datasource.url=${database}`, `--session.store=${store}`);
        const url = await app.url();
        const { confirmed, signedIn, signUp } = signUps(smtp);
        await signUp(url);
        const member = signedIn.get('user1@example.com')!;

        const memberSaw: number[] = [];
        const strangerSaw: number[] = [];
        const stops = [
          repeat(4, () => signUp(url)),
          repeat(1, async () => memberSaw.push((await member.get('/account', HTML)).status)),
          repeat(1, async () => {
            const stranger = new Browser(url);
            await stranger.login('user1@example.com', 'a wrong guess').catch(() => {});
            strangerSaw.push((await stranger.get('/', HTML)).status);
          }),
        ];
        try {
          await until(() => confirmed.size >= 5);
          await postgres.stop();
          const strangersBefore = strangerSaw.length;
          await until(() => memberSaw.at(-1)! >= 500 && strangerSaw.length > strangersBefore + 2).finally(
            postgres.start,
          );
          const confirmedBefore = confirmed.size;
          await until(() => confirmed.size >= confirmedBefore + 5 && memberSaw.at(-1) === 200);
        } finally {
          await Promise.all(stops.map((stop) => stop()));
        }

        expect([302, 503]).to.include.members([...new Set(strangerSaw)]);
        // A query of the page's own can be the first to fail, and that is a 500. The member is never sent to the login.
        expect([200, 500, 503]).to.include.members([...new Set(memberSaw)]);
        await expectAllWhole({ client: 'pg', connection: database }, url, confirmed, signedIn);
        expect(app.log).not.to.match(/\$2[aby]\$|plum kettle/);
        for (const { cookies } of signedIn.values()) expect(app.log).not.to.include(cookies.get('SESSION'));
      });
  });
});
