import { expect } from 'chai';
import { CookieCsrfTokenRepository, SessionRegistry } from 'haricot/security';
import { visit } from '../support/secured-app.js';
import { adaAsBob, logIn, me, post, switchApp } from './app.js';

const urls = (it) => it.targetUrl('/home').exitTargetUrl('/users');
const APPS = {
  'in the session': switchApp((http) => http.switchUser(urls)),
  'in a cookie': switchApp((http) =>
    http.switchUser(urls).csrf((it) => it.csrfTokenRepository(new CookieCsrfTokenRepository())),
  ),
};
const STEPS = [
  ['/login/impersonate', '/home', 'bob', undefined],
  ['/logout/impersonate', '/users', 'ada', 'by ada'],
];
const copyOf = ({ cookies }, browser) => Object.assign(browser(), { cookies: new Map(cookies) });

/** Each submits twice, and resolves to the responses. */
const TIMINGS = {
  overlaps: (send, one, two) => Promise.all([send(one), send(two)]),
  'has the old cookies': async (send, one, two) => [await send(one), await send(two)],
  'has the new cookies': async (send, one, two) => [
    await send(one),
    await send(Object.assign(two, { cookies: new Map(one.cookies) })),
  ],
};

for (const [where, app] of Object.entries(APPS)) {
  describe(`a double click on a switch, with the CSRF token ${where}`, () => {
    for (const [timing, twice] of Object.entries(TIMINGS)) {
      it(`ends as one click when the second ${timing}`, () =>
        visit(app, async ({ browser, context }) => {
          let ada = await logIn(browser(), 'ada');
          await post(ada, '/note');
          for (const [path, location, name, note] of STEPS) {
            const form = { username: 'bob', _csrf: (await ada.get('/csrf')).body };
            const [one, two] = [copyOf(ada, browser), copyOf(ada, browser)];
            const send = (each) => each.post(path, { form, headers: { 'sec-fetch-site': 'same-origin' } });
            expect((await twice(send, one, two)).map((page) => page.location)).to.eql([location, location]);
            for (const each of [one, two]) {
              const seen = await me(each);
              expect([seen.name, seen.note]).to.eql([name, note]);
            }
            expect(await me(ada)).to.eql({});
            expect(await context.getBean(SessionRegistry).getAllSessions('ada')).to.have.length(1);
            ada = two;
          }
        }));
    }

    it('gives nothing without the token, or once the sessions have been ended', () =>
      visit(app, async ({ browser, context }) => {
        const ada = await adaAsBob(browser());
        const form = { _csrf: (await ada.get('/csrf')).body };
        const [noToken, late] = [copyOf(ada, browser), copyOf(ada, browser)];
        await ada.post('/logout/impersonate', { form });
        await noToken.post('/logout/impersonate', { form: {} });
        expect(await me(noToken)).to.eql({});
        await context.getBean(SessionRegistry).expireAllSessions('ada');
        await late.post('/logout/impersonate', { form });
        expect(await me(late)).to.eql({});
      }));
  });
}
