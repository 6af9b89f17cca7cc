import { expect } from 'chai';
import { HTML } from '../../../support/browser.js';
import { User, UserDetailsService } from 'haricot/security';
import { appWith, securedApp, usersOf, visit } from '../../../support/secured-app.js';

describe('form login', () => {
  it('logs in under a new session id, and the old one is worthless', () =>
    visit(appWith(), async ({ browser }) => {
      const [ada, other] = [browser(), browser()];
      await ada.csrfToken();
      ada.cookies.forEach((value, name) => other.cookies.set(name, value));
      expect((await ada.login(' ada ', 'ada-pw')).location).to.equal('/');
      expect((await ada.get('/x')).body).to.equal('GET /x ada');
      expect((await other.get('/x')).status).to.equal(401);
    }));

  it('refuses wrong and odd credentials alike', () =>
    visit(appWith(), async ({ browser }) => {
      const visitor = browser();
      const _csrf = await visitor.csrfToken();
      for (const username of ['ada', 'nobody', '__proto__', '\0', null, { $ne: '' }]) {
        const page = await visitor.post('/login', { json: { _csrf, username, password: { $ne: '' } } });
        expect(page.location).to.equal('/login?error');
      }
      expect((await visitor.get('/x')).status).to.equal(401);
    }));

  it("does not show the visitor a user store's error", () => {
    const broken = { loadUserByUsername: () => Promise.reject(new Error('no table accounts')) };
    return visit(
      securedApp.withBean(UserDetailsService, () => broken),
      async ({ browser }) => {
        const ada = browser();
        expect((await ada.login('ada', 'ada-pw')).location).to.equal('/login?error');
        expect((await ada.get('/login?error')).body).not.to.include('no table');
      },
    );
  });

  it('does not tell that an account exists and is locked', () => {
    const locked = User.withUsername('ada').password('{noop}ada-pw').roles([]).accountLocked(true).build();
    return visit(
      securedApp.withBean(UserDetailsService, () => usersOf(locked)),
      async ({ browser }) => {
        const visitor = browser();
        await visitor.login('ada', 'wrong');
        expect((await visitor.get('/login?error')).body).to.include('Invalid credentials');
      },
    );
  });

  for (const [page, asked] of [
    ['/signin', '/signin'],
    ['/entrée', '/entr%C3%A9e'],
    ['/signin#form', '/signin'],
  ]) {
    it(`never redirects the login page ${page} to itself`, () =>
      visit(
        appWith([
          (http) =>
            http
              .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
              .formLogin((form) => form.loginPage(page)),
        ]),
        async ({ browser }) => {
          for (const method of ['GET', 'HEAD'])
            expect((await browser().request(method, asked, HTML)).status).to.equal(401);
        },
      ));
  }
});
