import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { AppProcess, ON_LOOPBACK } from '../support/app-process.js';
import { Browser, HTML } from '../support/browser.js';
import { SQL_SERVERS } from '../support/services.js';
import { useSmtp } from '../support/smtp.js';

const PASSWORDS = ['correct horse battery staple', 'a walk along the river bank'];
const APP = [
  ...['--import', new URL('../register.js', import.meta.url).href],
  fileURLToPath(new URL('two-processes-app.ts', import.meta.url)),
  ...ON_LOOPBACK,
];

/** Fetches a form's CSRF token, and returns a function that submits the form. */
async function fill(browser: Browser, path: string, fields: object, page = '/login') {
  const form = { ...fields, _csrf: await browser.csrfToken(page) };
  return () => browser.post(path, { ...HTML, form });
}

const submit = async (...args: Parameters<typeof fill>) => (await fill(...args))();
const together = async (forms) => Promise.all((await Promise.all(forms)).map((send) => send()));

function fillLink(browser: Browser, { link }, fields = {}) {
  const { pathname, searchParams } = new URL(link);
  return fill(browser, pathname, { token: searchParams.get('token'), ...fields });
}

// With sessions in memory the processes share no lock, so the database alone decides each race.
for (const [database, sessions] of [
  ['SQLite', 'database'],
  ['PostgreSQL', 'memory'],
  ['MariaDB', 'memory'],
]) {
  describe(`accounts in two processes, on ${database} with sessions in ${sessions}`, function () {
    this.timeout(90_000);
    const server = SQL_SERVERS[database]();
    const smtp = useSmtp();
    let apps: AppProcess[] = [];
    let urls: string[];

    before(async () => {
      await smtp.start();
      const args = [...smtp.args, `--datasource.url=${await server.newDatabase()}`, `--session.store=${sessions}`];
      apps = [0, 1].map(() => AppProcess.node([...APP, ...args]));
      urls = await Promise.all(apps.map((app) => app.url()));
    });
    after(() => Promise.all(apps.map((app) => app.stop('SIGKILL'))));

    const browsers = () => urls.map((url) => new Browser(url));
    const logsIn = async (email, password) => (await new Browser(urls[1]).login(email, password)).location === '/';

    async function register(email: string, password = PASSWORDS[0], browser = new Browser(urls[0])) {
      await submit(browser, '/signup', { email, password });
      await (
        await fillLink(browser, await smtp.next(email))
      )();
    }

    /** Checks that one of two responses reports success and that the other is a refusal, and returns the winner's index. */
    function winnerOf(responses) {
      expect(responses.map(({ status }) => status)).to.have.members([302, 400]);
      return responses.findIndex(({ status }) => status === 302);
    }

    it('creates one account from two sign-ups, with the password of the browser that confirmed it', async () => {
      const [email, both] = ['ada@example.com', browsers()];
      await together(both.map((browser, index) => fill(browser, '/signup', { email, password: PASSWORDS[index] })));
      const mails = [await smtp.next(email), await smtp.next(email)];
      const winner = winnerOf(await together(both.map((browser, index) => fillLink(browser, mails[index]))));
      expect(await logsIn(email, PASSWORDS[winner])).to.equal(true);
      expect(await logsIn(email, PASSWORDS[1 - winner])).to.equal(false);
    });

    it('confirms once when both get one link', async () => {
      const email = 'bob@example.com';
      await submit(new Browser(urls[0]), '/signup', { email, password: PASSWORDS[0] });
      const mail = await smtp.next(email);
      winnerOf(await together(browsers().map((browser) => fillLink(browser, mail))));
      expect(await logsIn(email, PASSWORDS[0])).to.equal(true);
    });

    it('sets one password when both get one reset link', async () => {
      const email = 'carol@example.com';
      await register(email, 'the one that was forgotten');
      await submit(new Browser(urls[1]), '/password/forgot', { email });
      const mail = await smtp.next(email);
      const forms = browsers().map((browser, index) => fillLink(browser, mail, { password: PASSWORDS[index] }));
      const winner = winnerOf(await together(forms));
      expect(await logsIn(email, PASSWORDS[winner])).to.equal(true);
      expect(await logsIn(email, PASSWORDS[1 - winner])).to.equal(false);
    });

    it('moves one of two accounts to an address, and leaves the other as it was', async () => {
      const [email, owners, forms] = ['shared@example.com', ['dan@example.com', 'eve@example.com'], []];
      for (const [index, browser] of browsers().entries()) {
        await register(owners[index], PASSWORDS[index], browser);
        await browser.login(owners[index], PASSWORDS[index]);
        await submit(browser, '/account/email', { email }, '/account');
        forms.push(await fillLink(browser, await smtp.next(email)));
      }
      const winner = winnerOf(await together(forms));
      expect(await logsIn(email, PASSWORDS[winner])).to.equal(true);
      expect(await logsIn(owners[winner], PASSWORDS[winner])).to.equal(false);
      expect(await logsIn(owners[1 - winner], PASSWORDS[1 - winner])).to.equal(true);
    });

    it('loses no account while the mail server is down, and lets the user ask again', async () => {
      const [member, newcomer, browser] = ['fay@example.com', 'gus@example.com', new Browser(urls[0])];
      await register(member);
      await smtp.stop();
      expect((await submit(browser, '/signup', { email: newcomer, password: PASSWORDS[0] })).status).to.equal(302);
      expect((await submit(browser, '/password/forgot', { email: member })).status).to.equal(302);
      await apps[0].printed(/(could not be sent[^]*){2}/);
      expect(await logsIn(member, PASSWORDS[0])).to.equal(true);

      await smtp.start();
      await submit(new Browser(urls[1]), '/signup', { email: newcomer, password: PASSWORDS[0] });
      await (
        await fillLink(new Browser(urls[0]), await smtp.next(newcomer))
      )();
      expect(await logsIn(newcomer, PASSWORDS[0])).to.equal(true);
      await submit(browser, '/password/forgot', { email: member });
      await (
        await fillLink(new Browser(urls[1]), await smtp.next(member), { password: PASSWORDS[1] })
      )();
      expect(await logsIn(member, PASSWORDS[1])).to.equal(true);
    });
  });
}
