import { expect } from 'chai';
import { maskSecrets } from '../../../src/explain/mask-secrets.js';
import { loadEnvironment } from '../../../src/properties/load-environment.js';

describe('maskSecrets', () => {
  const properties = {
    'db.password': 'admin',
    'app.secret': 'password',
    'hook.token': 'x7Kq92mZ',
    'list.sort-key': 'name',
    'form.show-password': 'true',
  };
  const masked = async (text) => maskSecrets(text, await loadEnvironment({ args: [], env: {}, properties }));

  for (const text of [
    "/api/public/secret: hasRole('ADMIN')",
    'POST /reset-password: permitAll and /oauth/token: authenticated',
    "/admin/**: hasRole('ADMIN') for administrators, in admin.ts",
    'App.apiKey: skipped, the property is not set',
    'security.user.password is not set, and CsrfToken: undefined',
    'sorted by name: true',
  ]) {
    it(`leaves ${text}`, async () => expect(await masked(text)).to.equal(text));
  }

  for (const [text, expected] of [
    ['Using generated security password: 1f-2e', 'Using generated security password: ******'],
    ['logging in with admin.', 'logging in with ******.'],
    ['POST /hooks/x7Kq92mZ/run', 'POST /hooks/******/run'],
    ['/cb?access_token=abc&state=1&secret=def', '/cb?access_token=******&state=1&secret=******'],
    ['/files/token=abc', '/files/token=******'],
    ['{"token":"two words","user":"ada"}', '{"token":"******","user":"ada"}'],
    ['token=a&b=c', 'token=******'],
    ['token: "unclosed', 'token: ******'],
    ['Authorization: Bearer abc.def was refused', 'Authorization: ****** was refused'],
    ['read /run/secrets/db_password: hunter2', 'read /run/secrets/db_password: ******'],
  ]) {
    it(`masks ${text}`, async () => expect(await masked(text)).to.equal(expected));
  }
});
