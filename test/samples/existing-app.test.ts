import { expect } from 'chai';
import { useProcesses } from '../support/app-process.js';
import { Browser, HTML } from '../support/browser.js';

describe('the sample existing-app', () => {
  const node = useProcesses();

  it('locks /account, and keeps its own session', async () => {
    const app = node(['--import', './test/register.js', 'samples/existing-app/app.ts', '--server.port=0']);
    expect(await app.url()).not.to.include(':8080');
    const ada = new Browser(await app.url());
    expect((await ada.get('/')).body).to.include('Visit 1');
    expect((await ada.get('/account/', HTML)).location).to.equal('/account/login');
    expect((await ada.login('ada', 'secret', '/account/login')).location).to.equal('/account/');
    expect(JSON.parse((await ada.get('/account/')).body)).to.deep.equal({ name: 'ada', visits: 1 });
    expect((await ada.get('/account/orders/ada')).status).to.equal(200);
    expect((await ada.get('/account/orders/bob')).status).to.equal(403);
    expect([...ada.cookies.keys()]).to.deep.equal(['connect.sid']);
    expect(app.log).not.to.include('WARN');
    if (process.platform !== 'win32') expect(await app.stop()).to.include({ code: 0 });
  }).timeout(60_000);
});
