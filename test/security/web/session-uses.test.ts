import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { appWith, visit } from '../../support/secured-app.js';

const app = appWith([
  (http) =>
    http
      .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
      .formLogin()
      .sessionManagement((sessions) => sessions.maximumSessions(2)),
]);

/** Which of two sessions survive a third login, after the older one has sent a request. */
const survivorsAfter = (request, expected) =>
  visit(app, async ({ browser }) => {
    const [older, newer] = [browser(), browser()];
    const logIn = (visitor) => visitor.login('bob', 'bob-pw');
    for (const step of [() => logIn(older), () => logIn(newer), () => request(older), () => logIn(browser())]) {
      await step();
      // Times are whole milliseconds.
      await sleep(3);
    }
    const isLive = async (visitor) => (await visitor.get('/me')).body === 'GET /me bob';
    expect({ older: await isLive(older), newer: await isLive(newer) }).to.eql(expected);
  });

describe('the session that maximumSessions expires', () => {
  it('is the least recently used', () => survivorsAfter((older) => older.get('/me'), { older: true, newer: false }));

  it('is not saved by a request that the CSRF filter refuses', () =>
    survivorsAfter((older) => older.post('/me', { form: { _csrf: 'wrong' } }), { older: false, newer: true }));
});
