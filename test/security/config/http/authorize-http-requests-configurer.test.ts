import { expect } from 'chai';
import { Router } from 'express';
import {
  AccessDeniedException,
  allOf,
  anyOf,
  AuthorizationFilter,
  hasIpAddress,
  hasRole,
  HttpSecurity,
  MediaTypeRequestMatcher,
  RememberMeAuthenticationToken,
  RequestHeaderRequestMatcher,
  requestMatcher,
  RoleHierarchy,
  RoleHierarchyImpl,
  SecurityContextHolder,
  SecurityFilterChain,
} from 'haricot/security';
import { Routes } from 'haricot/web';
import { hiddenRules } from '../../../../starters/security/web/authorization/hidden-rules.js';
import { appWith, securedApp, user, visit } from '../../../support/secured-app.js';

/** Takes a request with the header X-Remembered for one of bob's with a remember-me cookie. */
function remembering(req, res, next) {
  const bob = user('bob', 'USER');
  if (req.get('X-Remembered'))
    SecurityContextHolder.context.authentication = new RememberMeAuthenticationToken(bob, bob.authorities);
  next();
}

const chainWith = (rules) => (http) =>
  http
    .csrf((csrf) => csrf.disable())
    .httpBasic()
    .addFilterBefore(remembering, AuthorizationFilter)
    .authorizeHttpRequests(rules);
const withRules = (rules) => appWith([chainWith(rules)]);

/** The statuses for a visitor, bob, a remembered bob and ada. */
async function statuses(browser, path = '/x') {
  const callers = [{}, { basic: 'bob:bob-pw' }, { headers: { 'x-remembered': '1' } }, { basic: 'ada:ada-pw' }];
  return (await Promise.all(callers.map((options) => browser().get(path, options)))).map(({ status }) => status);
}

describe('authorizeHttpRequests', () => {
  const fails = () => {
    throw new Error('broken');
  };
  const kinds = {
    permitAll: [(url) => url.permitAll(), 200, 200, 200, 200],
    denyAll: [(url) => url.denyAll(), 401, 403, 401, 403],
    authenticated: [(url) => url.authenticated(), 401, 200, 200, 200],
    fullyAuthenticated: [(url) => url.fullyAuthenticated(), 401, 200, 401, 200],
    rememberMe: [(url) => url.rememberMe(), 401, 403, 200, 403],
    anonymous: [(url) => url.anonymous(), 200, 403, 401, 403],
    hasRole: [(url) => url.hasRole('ADMIN'), 401, 403, 401, 200],
    hasAnyRole: [(url) => url.hasAnyRole('STAFF', 'USER'), 401, 200, 200, 403],
    hasAuthority: [(url) => url.hasAuthority('ROLE_ADMIN'), 401, 403, 401, 200],
    hasAnyAuthority: [(url) => url.hasAnyAuthority('ADMIN', 'ROLE_USER'), 401, 200, 200, 403],
    hasIpAddress: [(url) => url.hasIpAddress('127.0.0.0/8'), 200, 200, 200, 200],
    allOf: [(url) => url.access(allOf(hasRole('ADMIN'), hasIpAddress('127.0.0.1'))), 401, 403, 401, 200],
    anyOf: [(url) => url.access(anyOf(async () => 'yes', hasRole('ADMIN'))), 401, 403, 401, 200],
    'an async rule': [(url) => url.access(async ({ name }) => name === 'bob'), 401, 200, 200, 403],
    'a truthy answer': [(url) => url.access(() => 1), 401, 403, 401, 403],
    'a truthy promise': [(url) => url.access(async () => ({ granted: false })), 401, 403, 401, 403],
    'a rule that throws': [(url) => url.access(fails), 500, 500, 500, 500],
    'a rule that rejects': [(url) => url.access(async () => fails()), 500, 500, 500, 500],
    'a thrown refusal': [(url) => url.access(() => Promise.reject(new AccessDeniedException())), 401, 403, 401, 403],
  };
  for (const [kind, [finish, ...expected]] of Object.entries(kinds)) {
    it(`follows ${kind}`, () =>
      visit(
        withRules((rules) => finish(rules.anyRequest())),
        async ({ browser }) => expect(await statuses(browser)).to.eql(expected),
      ));
  }

  const matchers = {
    patterns: [
      ['/a', '/b/**'],
      ['GET /a', 'POST /b/c'],
      ['GET /a/b', 'GET /bc'],
    ],
    'a method': [['POST'], ['POST /', 'POST /a/b'], ['GET /a']],
    'GET, for HEAD too': [['GET', '/a'], ['GET /a', 'HEAD /a'], ['POST /a']],
    'an expression': [
      ['PUT', /\/a\d/g],
      ['PUT /a1', 'PUT /a1'],
      ['PUT /a1/b', 'PUT /b/a1', 'GET /a1'],
    ],
    'a function': [[(req) => req.query.open === '1'], ['GET /a?open=1'], ['GET /a']],
    'a matcher': [[requestMatcher('GET', '/a', '/b')], ['GET /b'], ['POST /b', 'GET /c']],
    'a header': [[new RequestHeaderRequestMatcher('X-Path', '/a')], ['GET /a'], ['GET /b']],
    'a media type': [[new MediaTypeRequestMatcher('text/csv')], ['GET /csv'], ['GET /xml']],
  };
  for (const [kind, [patterns, picked, others]] of Object.entries(matchers)) {
    it(`picks by ${kind}, and denies what no rule matches`, () =>
      visit(
        withRules((rules) => rules.requestMatchers(...patterns).permitAll()),
        async ({ browser }) => {
          for (const line of [...picked, ...others]) {
            const [method, path] = line.split(' ');
            const headers = { 'x-path': path, accept: `text/${path.slice(1, 4)}` };
            const { status } = await browser().request(method, path, { basic: 'ada:ada-pw', headers });
            expect(status, line).to.equal(picked.includes(line) ? 200 : 403);
          }
        },
      ));
  }

  it('lets no request past an async matcher', () =>
    visit(
      withRules((rules) => rules.requestMatchers(async () => false).permitAll()),
      async ({ browser }) => expect((await browser().get('/x')).status).to.equal(500),
    ));

  it('hands a rule the decoded variables of a pattern or an expression', () => {
    const own = (caller, { variables }) => caller.name === variables.name;
    return visit(
      withRules((rules) => rules.requestMatchers('/a/{name}', /\/b\/(?<name>\w+)/).access(own)),
      async ({ browser }) => {
        for (const path of ['/a/%61da', '/b/ada']) expect(await statuses(browser, path)).to.eql([401, 403, 401, 200]);
      },
    );
  });

  it('follows the RoleHierarchy bean, downwards only', () =>
    visit(
      withRules((rules) => rules.requestMatchers('/staff').hasRole('STAFF').anyRequest().hasAuthority('read')).withBean(
        RoleHierarchy,
        () => RoleHierarchyImpl.fromHierarchy('ROLE_ADMIN > ROLE_STAFF > ROLE_USER\n ROLE_USER > read'),
      ),
      async ({ browser }) => {
        expect(await statuses(browser, '/staff')).to.eql([401, 403, 401, 200]);
        expect(await statuses(browser)).to.eql([401, 200, 200, 200]);
      },
    ));

  it("keeps the status of a missing page or a handler's error on a public path", () => {
    const teapot = () => Promise.reject(Object.assign(new Error('teapot'), { status: 418 }));
    const chain = chainWith((rules) => rules.requestMatchers('/open/**').permitAll().anyRequest().authenticated());
    const app = securedApp
      .withBean(SecurityFilterChain, (http) => chain(http).build(), { inject: [HttpSecurity] })
      .withBean(Routes, () => Router().get('/open/teapot', teapot).get('/open/broken', fails));
    return visit(app, async ({ browser }) => {
      for (const [page, status] of Object.entries({ missing: 404, teapot: 418, broken: 500 })) {
        expect((await browser().get(`/open/${page}`)).status).to.equal(status);
      }
    });
  });

  it('warns of each rule that an earlier one hides', () => {
    const rules = (registry) =>
      registry
        .requestMatchers('HEAD', '/h/**')
        .permitAll()
        .requestMatchers('HEAD', '/h/1')
        .denyAll()
        .requestMatchers('GET', '/a/**', /\/r\d/)
        .permitAll()
        .requestMatchers('/a/b')
        .denyAll()
        .requestMatchers('GET', '/a/{id}', /\/r\d/)
        .hasRole('ADMIN')
        .anyRequest()
        .denyAll();
    return visit(withRules(rules), ({ context, log }) => {
      const filter = context.getBean(SecurityFilterChain).filters.find((each) => each instanceof AuthorizationFilter);
      expect(hiddenRules(filter.rules).map(({ rule }) => rule.matcher.description)).to.eql([
        'GET /a/{id}',
        'GET /\\/r\\d/',
      ]);
      expect(JSON.stringify(log)).to.include(
        "[GET /a/{id}: hasRole('ADMIN')] never decides, as [GET /a/**: permitAll]",
      );
    });
  });

  const mistakes = [
    [
      (rules) => rules.anyRequest().denyAll().requestMatchers('/late'),
      'UNREACHABLE_RULE',
      /\/late[^]*any request: denyAll/,
    ],
    [(rules) => rules.anyRequest().hasRole('ROLE_X'), 'ROLE_PREFIX', /hasRole\('X'\)/],
    [(rules) => rules.anyRequest().hasAnyRole(['A']), 'INVALID_RULE', /needs names/],
    [(rules) => rules.requestMatchers('/a'), 'INVALID_RULE', /nothing says who may request \/a/],
    [() => {}, 'INVALID_RULE', /has no rule/],
    [(rules) => rules.anyRequest().access("hasRole('A')"), 'INVALID_RULE', /no expression strings/],
    [(rules) => rules.anyRequest().access(allOf()), 'INVALID_RULE', /allOf needs rules/],
    [(rules) => rules.requestMatchers(), 'INVALID_MATCHER', /empty/],
    [(rules) => rules.requestMatchers([['/a']]), 'INVALID_MATCHER', /a nested array/],
    [(rules) => rules.requestMatchers('admin'), 'INVALID_PATH_PATTERN', /"\/admin"/],
    [(rules) => rules.anyRequest().hasIpAddress('10.0.0.0/33'), 'INVALID_IP_RANGE', /10.0.0.0\/33/],
    [() => RoleHierarchyImpl.fromHierarchy('A > B > A'), 'INVALID_ROLE_HIERARCHY', /above itself/],
  ];
  async function expectFailure(app, code, text) {
    const error = await app.run(() => {}).catch((error) => error);
    expect(error?.code).to.equal(code);
    expect([error.description, error.details, error.action].join('\n')).to.match(text);
  }
  for (const [rules, code, text] of mistakes) {
    it(`does not start, with ${code} and ${text}`, () => expectFailure(withRules(rules), code, text));
  }

  it('does not start with a catch-all chain before another, and names both', () =>
    expectFailure(
      appWith([(http) => http, (http) => http.securityMatcher('/api/**')]),
      'UNREACHABLE_CHAIN',
      /chain1[^]*chain2/,
    ));
});
