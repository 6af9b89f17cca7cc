import { readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'chai';
import { read } from '../docs/manual.js';
import { Browser, HTML } from '../support/browser.js';
import { useSqlite } from '../support/services.js';
import { useSample } from './use-sample.js';

describe('the sample accounts', function () {
  this.timeout(120_000);
  useSqlite();
  const start = useSample('accounts');

  it('has under 20 lines, and is quoted whole in the README', () => {
    const program = read('samples/accounts/app.ts');
    expect(program.trimEnd().split('\n')).to.have.length.below(20);
    expect(read('README.md')).to.include(`\`\`\`ts\n${program}\`\`\``);
  });

  it('lets a visitor sign up, confirm by the link in the mail file, and log in', async () => {
    const app = start();
    const browser = new Browser(await app.url());
    const [email, password] = ['ada@example.com', 'plum kettle by the river'];
    expect((await browser.get('/login', HTML)).body).to.include('href="/signup"');
    await browser.post('/signup', { ...HTML, form: { email, password, _csrf: await browser.csrfToken('/signup') } });

    const file = await app.printed(/A mail was written to (.+\.txt)/);
    const mail = readFileSync(file, 'utf8');
    rmSync(dirname(file), { recursive: true });
    expect(mail).to.include(`To: ${email}`);
    expect(await browser.login(email, password)).to.include({ location: '/login?error' });

    const link = new URL(/http:\S+/.exec(mail)![0]);
    expect(link.origin).to.equal(await app.url());
    const form = {
      token: link.searchParams.get('token')!,
      _csrf: await browser.csrfToken(link.pathname + link.search),
    };
    await browser.post(link.pathname, { ...HTML, form });
    expect(await browser.login(email, password)).to.include({ location: '/' });
    expect(await browser.get('/')).to.include({ status: 200, body: `Hello, ${email}` });
    expect(app.log).not.to.match(/generated security password|ERROR/);
  });
});
