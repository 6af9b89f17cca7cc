import { Router } from 'express';
import { factorsOf } from 'haricot/mfa';
import {
  AuditEventRepository,
  HttpSecurity,
  InMemoryAuditEventRepository,
  requireFreshLogin,
  SecurityFilterChain,
  UserDetailsService,
} from 'haricot/security';
import 'haricot/switch-user';
import { Routes } from 'haricot/web';
import { echo, securedApp, user } from '../support/secured-app.js';

/** The admins ada and eve, the user bob, and the editor cy. A test may change the map. */
export function createUsers() {
  const all = [user('ada', 'ADMIN'), user('eve', 'ADMIN'), user('bob', 'USER'), user('cy', 'USER', 'EDITOR')];
  return new Map(all.map((each) => [each.username, each]));
}

const routes = () =>
  Router()
    .get('/csrf', (req, res) => res.send(req.csrfToken()))
    .get(['/me', '/api/me'], (req, res) =>
      res.json({
        name: req.authentication.name,
        authorities: req.authentication.authorities,
        impersonator: req.authentication.impersonator?.name,
        factors: Object.fromEntries(factorsOf(req.authentication)),
        note: req.session.note,
      }),
    )
    .post('/note', (req, res) => res.send((req.session.note = `by ${req.authentication.name}`)))
    .post('/refresh', (req, res) => req.login(req.user, (error) => res.send(error?.message ?? 'refreshed')))
    .post('/discard', (req, res) => res.send(String((req.session = null))))
    .get('/credentials', (req, res, next) => requireFreshLogin(req).then(() => res.send('fresh'), next))
    .use(echo);

export const standardRules = (rules) =>
  rules.requestMatchers('/csrf').permitAll().requestMatchers('/admin').hasRole('ADMIN').anyRequest().authenticated();

export function switchApp(configure = (http) => http.switchUser(), users = createUsers(), rules = standardRules) {
  return securedApp
    .withBean(UserDetailsService, () => ({ loadUserByUsername: (name) => users.get(name.toLowerCase()) }))
    .withBean(AuditEventRepository, () => new InMemoryAuditEventRepository())
    .withBean(Routes, routes)
    .withBean(
      SecurityFilterChain,
      (http) =>
        http
          .securityMatcher('/api/**')
          .authorizeHttpRequests((api) => api.anyRequest().authenticated())
          .build(),
      { name: 'api', inject: [HttpSecurity] },
    )
    .withBean(SecurityFilterChain, (http) => configure(http.authorizeHttpRequests(rules).formLogin()).build(), {
      name: 'pages',
      inject: [HttpSecurity],
    });
}

export async function post(browser, path, form = {}, options = {}) {
  return browser.post(path, { ...options, form: { ...form, _csrf: (await browser.get('/csrf')).body } });
}

export async function logIn(browser, username, fields = {}) {
  await post(browser, '/login', { username, password: `${username}-pw`, ...fields });
  return browser;
}

export const impersonate = (browser, username) => post(browser, '/login/impersonate', { username });
export const exit = (browser) => post(browser, '/logout/impersonate');

/** What `/me` says, or an empty object if it is not reached. */
export async function me(browser, path = '/me') {
  const { body } = await browser.get(path);
  return body.startsWith('{') ? JSON.parse(body) : {};
}

export async function adaAsBob(browser, fields = {}) {
  const { status, body } = await impersonate(await logIn(browser, 'ada', fields), 'bob');
  if (status !== 302) throw new Error(`The switch got ${status}: ${body}`);
  return browser;
}

/** The audit entries of a type, without their addresses. */
export async function audited(context, type) {
  const entries = await context.getBean(AuditEventRepository).find({ type });
  return entries.map(({ principal, data: { remoteAddress: _, ...data } }) => ({ principal, ...data }));
}
