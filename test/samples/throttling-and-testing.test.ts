import { expect } from 'chai';
import { Browser } from '../support/browser.js';
import { useSample } from './use-sample.js';

describe('the sample throttling', () => {
  const start = useSample('throttling');

  it('rejects the right password after three wrong ones', async () => {
    const browser = new Browser(await start().url());
    for (let n = 0; n < 3; n++) expect(await browser.login('ada', 'wrong')).to.include({ location: '/login?error' });
    expect(await browser.get('/', { basic: 'ada:secret' })).to.include({ status: 429 });
  }).timeout(120_000);
});

describe('the sample testing', () => {
  const start = useSample('testing');

  it('passes its tests', async () => {
    const app = start();
    expect(await app.ended, app.log).to.include({ code: 0 });
    expect(app.log).to.include('pass 3');
  }).timeout(120_000);
});
