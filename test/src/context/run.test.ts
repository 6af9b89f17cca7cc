import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { useProcesses } from '../../support/app-process.js';

const APP = [
  '--import',
  new URL('../../register.js', import.meta.url).href,
  fileURLToPath(new URL('ticking-app.ts', import.meta.url)),
];

describe('run, in a process of its own', () => {
  const node = useProcesses();

  for (const signal of ['SIGTERM', 'SIGINT'] as const) {
    it(`closes its beans at ${signal} and exits well`, async () => {
      const app = node(APP);
      await app.printed(/(app ready)/);
      expect(await app.stop(signal)).to.eql({ code: 0, signal: null });
      expect(app.log).to.equal('app ready\nticker closed\n');
    });
  }

  it('prints the report with --debug, and a failure with its place, then exits with 1', async () => {
    const app = node([...APP, '--debug', '--broken']);
    expect((await app.ended).code).to.equal(1);
    expect(app.log).to.include('there is no bean of type Lifecycle').and.include('ticker closed');
    expect(app.log).to.include('Haricot could not start: the bean App.broken could not be created');
    expect(app.log).to.match(/App\.broken \(.*ticking-app\.ts:\d+\)[^]*out of order/);
  });
});
