import { ApiKeyStarter } from 'haricot/api-keys';
import { HTML } from '../support/browser.js';
import { appWith } from '../support/secured-app.js';

export const PAGE = '/account/api-keys';
export const JSON_ONLY = { headers: { accept: 'application/json' } };

export const keysChain = (customizer?) => (http) =>
  http
    .authorizeHttpRequests((rules) =>
      rules
        .requestMatchers('/admin')
        .hasRole('ADMIN')
        .requestMatchers('/user')
        .hasRole('USER')
        .anyRequest()
        .authenticated(),
    )
    .apiKeys(customizer)
    .formLogin();

export const keysApp = (...chains) =>
  appWith(chains.length > 0 ? chains : [keysChain()]).withConfiguration(ApiKeyStarter);

export const bearer = (key) => ({ headers: { authorization: `Bearer ${key}` } });

export async function loggedIn(browser, name = 'ada') {
  const visitor = browser();
  await visitor.login(name, `${name}-pw`);
  return visitor;
}

export async function postJson(visitor, json, path = PAGE) {
  const response = await visitor.post(path, { json, headers: { 'x-csrf-token': await visitor.csrfToken('/logout') } });
  return { ...response, json: response.body.startsWith('{') ? JSON.parse(response.body) : undefined };
}

export async function postForm(visitor, form, path = PAGE) {
  return visitor.post(path, { ...HTML, form: { ...form, _csrf: await visitor.csrfToken('/logout') } });
}
