import { once } from 'node:events';
import { expect } from 'chai';
import express from 'express';
import { defineBean, run } from 'haricot';
import { Accounts } from 'haricot/accounts';
import { auditRoutes, trace } from 'haricot/security/inspect';
import { mockSecurity } from 'haricot/security/test';
import { Middleware, WebServer } from 'haricot/web';
import { Captchas } from '../../../samples/api/captcha/captchas.js';
import { Twin } from '../../../samples/shared-sessions/twin.js';
import { NotesApp } from '../../../samples/testing/notes-app.js';
import { TAKE_OVER } from '../../../src/context/take-over.js';
import { ON_LOOPBACK } from '../../support/app-process.js';
import { Browser } from '../../support/browser.js';
import { useDirectory } from '../../support/directory.js';
import { useRedis } from '../../support/services.js';

/** Runs right behind security, and tells a real request that it got there. */
const marker = defineBean(
  Middleware,
  () => (req, res, next) => {
    if (!req.get('x-probe')) return next();
    res.set('x-reached', req.originalUrl).end(req.get('x-probe') === 'token' ? req.csrfToken() : '');
  },
  { name: 'marker' },
);

/** The real twin would start this process a second time. */
class NoTwin extends Twin {
  override start() {}
}
const withoutTwin = (source) => (source === Twin ? defineBean(Twin, () => new NoTwin(0, undefined)) : source);

/** Runs the sample's own entry file in this process. */
async function start(name: string, args: string[], load = () => import(`../../../samples/${name}/app.js`)) {
  let context, server;
  const warnings = [];
  const logger = { debug() {}, info() {}, warn: (_fields, line) => warnings.push(line), error() {} };
  globalThis[TAKE_OVER] = async (run, sources, options) => {
    delete globalThis[TAKE_OVER];
    // An app that uses secure() opens its own port.
    const serverArgs = options?.exclude?.includes('WebAutoConfiguration') ? [] : ON_LOOPBACK;
    const own = { args: [...serverArgs, ...args], logger, exitOnFailure: false, shutdownHook: false };
    return (context = await run([sources, marker].flat().map(withoutTwin), { ...options, ...own }));
  };
  const { listen } = express.application;
  const signalListeners = process.listeners('SIGTERM');
  express.application.listen = function () {
    return (server = listen.call(this, 0, '127.0.0.1'));
  };
  try {
    await load();
  } finally {
    express.application.listen = listen;
    delete globalThis[TAKE_OVER];
    for (const each of process.listeners('SIGTERM')) if (!signalListeners.includes(each)) process.off('SIGTERM', each);
  }
  if (server && !server.listening) await once(server, 'listening');
  const url = server ? `http://127.0.0.1:${server.address().port}` : context.getBean(WebServer).url;
  return { context, url, warnings, close: () => (server?.close(), context.close()) };
}

const byForm = (password, path?) => (browser, name) =>
  browser.login(name, password ?? `${name}-secret`, path).then(() => {});

async function byEmail(browser, name, context) {
  await browser.get('/api/me');
  const { id, answer } = context.getBean(Captchas).issue();
  const json = { email: `${name}@example.com`, password: `${name}-secret`, captchaId: id, captcha: answer };
  await browser.post('/api/login', { json, headers: { 'x-xsrf-token': browser.cookies.get('XSRF-TOKEN') } });
}

// A login may give `headers` for each real request, and `authorities` for a caller whom no user service knows.
const byBasic = (password) => (_browser, name) => ({
  headers: () => ({ authorization: `Basic ${btoa(`${name}:${password}`)}` }),
});

const byToken = (scope) => async (browser) => {
  const { body } = await browser.get(`/demo-token?scope=${scope}`);
  return { authorities: [`SCOPE_${scope}`], headers: () => ({ authorization: `Bearer ${body}` }) };
};

const byMock =
  (...authorities) =>
  (_browser, username, context) => ({
    authorities: username && authorities,
    headers: () => mockSecurity(context).headers({ user: username && { username, authorities }, csrf: true }),
  });

async function byDirectory(browser, name) {
  await browser.login(name, 'secret');
  return { authorities: JSON.parse((await browser.get('/')).body).authorities };
}

const SAMPLES = {
  'generated-user': { args: ['--security.user.password=secret'], users: { user: byForm('secret') } },
  'own-users': { users: { ada: byForm('secret') } },
  'existing-app': { users: { ada: byForm('secret', '/account/login') } },
  'legacy-table': { users: Object.fromEntries(['ada', 'bob', 'cy', 'dee'].map((name) => [name, byForm(undefined)])) },
  api: { users: { ada: byEmail, bob: byEmail, ops: byBasic('ops-secret') } },
  'method-security': { users: { ada: byForm('secret'), bob: byBasic('secret') } },
  'code-login': { users: { ada: byForm('secret') } },
  throttling: { users: { ada: byForm('secret') } },
  'bearer-tokens': { users: { ada: byToken('reports'), bob: byToken('other') } },
  testing: {
    // Its entry file is a test, so the app that it tests is run.
    load: () => run(NotesApp),
    anonymous: byMock(),
    users: { ada: byMock('ROLE_EDITOR'), bob: byMock('ROLE_USER'), importer: byMock('SCOPE_notes') },
  },
  'sqlite-users': {
    args: ['--datasource.url=sqlite::memory:'],
    users: { 'ada@example.com': byForm('a rather long secret'), 'bob@example.com': byForm('a rather long secret') },
    async prepare(context) {
      const accounts = context.getBean(Accounts);
      await accounts.create({ email: 'ada@example.com', password: 'a rather long secret', roles: ['USER', 'ADMIN'] });
      await accounts.create({ email: 'bob@example.com', password: 'a rather long secret' });
    },
  },
};

const perMethod = (route) => (route.method === 'ALL' ? ['GET', 'POST'].map((method) => ({ ...route, method })) : route);

/** What a reader takes from the column "who". A function of the app's says nothing. */
function admits(who: string, caller) {
  const role = /^hasRole\('(\w+)'\)$/.exec(who)?.[1];
  const authorities = /^has(?:Any)?Authority\('(.*)'\)$/.exec(who)?.[1].split("', '");
  const needed = role ? [`ROLE_${role}`] : authorities;
  if (needed) return needed.some((authority) => caller?.authorities.includes(authority));
  return { everyone: true, nobody: false, authenticated: caller?.anonymous === false }[who];
}

/** Each request that the audit gives an example of, from a browser and from a script. */
function* requestsOf(routes) {
  for (const { method, access } of routes.flatMap(perMethod)) {
    for (const { example, ...expected } of access) {
      for (const path of new Set([example, example.replace('/1', '/bob')])) {
        for (const accept of ['text/html', 'application/json']) yield { method, path, accept, ...expected };
      }
    }
  }
}

async function compare(sample, { args = [], load = undefined, prepare = undefined, anonymous = undefined, users }) {
  const { context, url, warnings, close } = await start(sample, args, load);
  try {
    expect(warnings, 'the warnings at start-up').to.eql([]);
    await prepare?.(context);
    const { routes } = await auditRoutes(context);
    const outcomes = new Set();
    for (const name of [undefined, ...Object.keys(users)]) {
      const browser = new Browser(url);
      const login = await (name ? users[name] : anonymous)?.(browser, name, context);
      for (const { method, path, accept, who, rule, flag } of requestsOf(routes)) {
        const headers = { accept, 'x-probe': 'yes' };
        const caller = { as: name, authorities: login?.authorities };
        const traced = await trace(context, { method, path, headers, ...caller }).catch((error) => {
          // A user of another chain is a stranger to this one.
          expect([sample, error.code]).to.eql(['api', 'UNKNOWN_USER']);
          return trace(context, { method, path, headers });
        });
        if (method !== 'GET') {
          const page = await browser.get('/login', { headers: { 'x-probe': 'token' } });
          if (page.headers['x-reached']) headers['x-csrf-token'] = page.body;
          else if (page.body.includes('name="_csrf"')) headers['x-csrf-token'] = await browser.csrfToken(page);
        }
        const real = await browser.request(method, path, { headers: { ...headers, ...login?.headers?.() } });

        const { outcome, status, location } = traced.answer;
        const reached = flag === 'outside-security' && real.status === 200 ? path : real.headers['x-reached'];
        const label = `${method} ${path} as ${name}, for ${accept}`;
        expect([real.status, reached ?? real.location], label).to.eql([
          status ?? 200,
          outcome === 'app' ? path : location,
        ]);
        expect(reached !== undefined, label).to.equal(outcome !== 'answered');
        expect(traced.chains[0]?.decisions[0]?.rule, label).to.equal(rule);
        if (!who.startsWith('access(')) expect(admits(who, traced.caller), label).to.equal(reached === path);
        outcomes.add(outcome);
      }
    }
    expect([...outcomes]).to.include.members(['app', 'answered']);
  } finally {
    await close();
  }
}

describe('a sample starts without a warning, and routes and trace predict its real requests', function () {
  this.timeout(120_000);

  for (const [sample, setup] of Object.entries(SAMPLES)) {
    it(`for every route and user of ${sample}`, () => compare(sample, setup));
  }

  describe('with a directory', () => {
    const directory = useDirectory();
    it('for every route and user of ldap', () =>
      compare('ldap', { args: [`--directory.url=${directory.url()}`], users: { ada: byDirectory, bob: byDirectory } }));
  });

  describe('with Redis', () => {
    const redis = useRedis();
    it('for every route and user of shared-sessions', async () =>
      compare('shared-sessions', {
        args: [`--session.redis.url=${await redis.newDatabase()}`],
        users: { ada: byForm('secret') },
      }));
  });
});
