import { expect } from 'chai';
import { appWith, visit } from '../../../support/secured-app.js';

describe('CSRF protection', () => {
  const basic = 'ada:ada-pw';

  it('takes the token, masked anew each time, from a header, the query, a form or JSON', () =>
    visit(appWith(), async ({ browser }) => {
      const ada = browser();
      const _csrf = await ada.csrfToken();
      expect(await ada.csrfToken()).not.to.equal(_csrf);
      for (const options of [{ headers: { 'x-csrf-token': _csrf } }, { form: { _csrf } }, { json: { _csrf } }])
        expect((await ada.post('/x', { basic, ...options })).body).to.equal('POST /x ada');
      expect((await ada.post(`/x?_csrf=${_csrf}`, { basic })).body).to.equal('POST /x ada');
    }));

  it("refuses a missing, malformed or other visitor's token for each method that changes state", () =>
    visit(appWith(), async ({ browser }) => {
      const ada = browser();
      await ada.csrfToken();
      for (const _csrf of [undefined, '', 'é%', {}, [[]], await browser().csrfToken()])
        for (const method of ['POST', 'PUT', 'PATCH', 'DELETE'])
          expect((await ada.request(method, '/x', { basic, json: { _csrf } })).status).to.equal(403);
    }));

  it("sets no cookie when it refuses another site's form, as that would replace the user's", () =>
    visit(appWith(), async ({ browser }) => {
      const forged = await browser().post('/x', { form: {}, headers: { 'sec-fetch-site': 'cross-site' } });
      expect(forged.status).to.equal(403);
      expect(forged.headers).not.to.have.property('set-cookie');
      const own = await browser().post('/x', { form: {}, headers: { 'sec-fetch-site': 'same-origin' } });
      expect(own.headers).to.have.property('set-cookie');
    }));

  it('refuses the token from before the login', () =>
    visit(appWith(), async ({ browser }) => {
      const ada = browser();
      const _csrf = await ada.csrfToken();
      await ada.login('ada', 'ada-pw');
      expect((await ada.post('/x', { form: { _csrf } })).status).to.equal(403);
    }));
});
