import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { useProcesses } from '../support/app-process.js';
import { Browser } from '../support/browser.js';

describe('the sample from-passport', () => {
  const node = useProcesses();

  for (const [file, express] of [
    ['before.js', 'express-4'],
    ['after.js', 'express-4'],
    ['after.js', 'express-4-oldest'],
  ]) {
    it(`serves the same routes from ${file}, with ${express} as the only Express`, async () => {
      const env = { ...process.env, PORT: '0', EXPRESS_PACKAGE: express };
      const imports = ['--import', './test/register.js', '--import', './test/support/only-express-4.js'];
      const app = node([...imports, `samples/from-passport/${file}`], { env });
      const browser = new Browser(await app.url());
      const json = async (path) => JSON.parse((await browser.get(path)).body);
      const post = async (path, email?, password?) =>
        (await browser.post(path, { form: { email, password } })).location;

      expect(await json('/')).to.deep.equal({ visits: 1, guest: true });
      expect(await json('/')).to.deep.equal({ visits: 2, guest: true });
      expect((await browser.get('/me')).location).to.equal('/login');
      expect(await post('/login', 'ada@example.com', 'wrong')).to.equal('/login?error');
      expect(await post('/login', 'ada@example.com', 'secret')).to.equal('/me');
      expect(await json('/me')).to.deep.equal({ id: 1, email: 'ada@example.com' });
      expect(await post('/logout')).to.equal('/');
      expect(await json('/')).to.deep.equal({ visits: 1, guest: true });
      expect(await post('/signup', 'bob@example.com', 'pw')).to.equal('/me');
      expect(await json('/me')).to.deep.equal({ id: 2, email: 'bob@example.com' });
      expect(app.log).not.to.match(/deprecated|ERROR|generated security password/);
    }).timeout(60_000);
  }

  it('is the diff that the manual shows', () => {
    const lines = /```diff\n(.*?)```/s.exec(readFileSync('docs/coming-from-passport.md', 'utf8'))[1].split('\n');
    for (const [file, other] of [
      ['before.js', '+'],
      ['after.js', '-'],
    ]) {
      const shown = lines.filter((line) => line[0] !== other).map((line) => line.slice(1));
      expect(readFileSync(`samples/from-passport/${file}`, 'utf8')).to.include(shown.join('\n'));
    }
  });
});
