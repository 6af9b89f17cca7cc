import { Router } from 'express';
import { factorsOf } from 'haricot/mfa';
import { Authentication, UsernamePasswordAuthenticationToken } from 'haricot/security';
import { totpCode, TotpStarter } from 'haricot/totp';
import { HTML } from '../support/browser.js';
import { appWith, user } from '../support/secured-app.js';

class OtherToken extends Authentication {}

/** Logins by `req.login()`: as a local user, as a provider's user, and by some other means. */
const routes = Router().get('/open/:kind/:name', (req, res, next) => {
  const { kind, name } = req.params;
  const login =
    kind === 'local'
      ? UsernamePasswordAuthenticationToken.authenticated(user(name), undefined, [])
      : new OtherToken({ principal: kind === 'mapped' ? user(name, 'ADMIN') : { name }, authenticated: true });
  if (kind === 'openid' || kind === 'mapped') Object.assign(login, { authorizedClientRegistrationId: 'acme' });
  req.login(login).then(() => res.send('in'), next);
});

routes.get('/open/typed', (req, res, next) => {
  const { name, object } = req.query;
  const login = UsernamePasswordAuthenticationToken.authenticated(object ? { username: name } : name, undefined, []);
  req.login(login).then(() => res.send('in'), next);
});

routes.get('/factors', ({ authentication }, res) =>
  res.send(`${authentication.constructor.name} ${[...factorsOf(authentication).keys()]}`),
);

export const totpChain = (customizer?) => (http) =>
  http
    .authorizeHttpRequests((rules) => rules.requestMatchers('/open/**').permitAll().anyRequest().authenticated())
    .formLogin()
    .httpBasic()
    .totp(customizer);

export const totpApp = (...chains) =>
  appWith(chains.length > 0 ? chains : [totpChain()], routes)
    .withConfiguration(TotpStarter)
    .withProperties({ 'security.totp.store': 'memory' });

/** The code after the present one, which enrolment has spent. */
export const nextCode = (secret) => totpCode(secret, Date.now() + 30_000);

export async function submit(browser, path, form, page = path) {
  return browser.post(path, { ...HTML, form: { ...form, _csrf: await browser.csrfToken(page) } });
}

export async function enrol(browser, fields = {}) {
  const secret = /id="secret">([^<]+)/.exec((await browser.get('/login/totp/setup', HTML)).body)[1];
  const code = await totpCode(secret);
  const response = await submit(browser, '/login/totp/setup', { code, ...fields });
  return {
    secret,
    code,
    response,
    recovery: [...response.body.matchAll(/<li><code>([^<]+)/g)].map((match) => match[1]),
  };
}

/** A visitor who has given the right password. */
export async function afterPassword(browser, name = 'ada') {
  const visitor = browser();
  await visitor.login(name, `${name}-pw`);
  return visitor;
}

export const enter = async (visitor, code) => (await submit(visitor, '/login/totp', { code })).location;
export const isIn = async (visitor) => (await visitor.get('/page', HTML)).status === 200;
