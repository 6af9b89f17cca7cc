import { mock } from 'node:test';
import { expect } from 'chai';
import { SecurityContextHolderFilter, SessionLifetimeFilter } from 'haricot/security';
import { appWith, visit } from '../../support/secured-app.js';

describe('SessionLifetimeFilter', () => {
  const app = appWith([
    (http) =>
      http.formLogin().addFilterAfter(new SessionLifetimeFilter({ maxSeconds: 600 }), SecurityContextHolderFilter),
  ]);
  let now: number;
  let clock;
  beforeEach(() => {
    now = Date.now();
    clock = mock.method(Date, 'now', () => now);
  });
  afterEach(() => clock.mock.restore());
  const after = async (seconds, visitor) => ((now += seconds * 1000), (await visitor.get('/x')).body);

  it('ends a session that was never idle, for every copy of its cookie', () =>
    visit(app, async ({ browser }) => {
      const [ada, copy] = [browser(), browser()];
      await ada.login('ada', 'ada-pw');
      ada.cookies.forEach((value, name) => copy.cookies.set(name, value));
      for (const seconds of [0, 300, 299]) expect(await after(seconds, ada)).to.equal('GET /x ada');
      expect(await after(1, ada)).to.equal('GET /x nobody');
      expect(await after(-600, copy)).to.equal('GET /x nobody');
    }));

  it('counts anew from each login', () =>
    visit(app, async ({ browser }) => {
      const ada = browser();
      await ada.login('ada', 'ada-pw');
      await after(0, ada);
      await after(500, ada);
      await ada.login('ada', 'ada-pw');
      for (const seconds of [0, 599]) expect(await after(seconds, ada)).to.equal('GET /x ada');
      expect(await after(1, ada)).to.equal('GET /x nobody');
    }));

  it('refuses a lifetime that is none', () => {
    for (const maxSeconds of [0, NaN, '12h'])
      expect(() => new SessionLifetimeFilter({ maxSeconds })).to.throw('not a valid lifetime');
  });
});
