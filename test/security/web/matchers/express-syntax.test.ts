import { expect } from 'chai';
import { Router } from 'express';
import fc from 'fast-check';
import { requestMatcher, WebSecurityCustomizer } from 'haricot/security';
import { PathPattern } from '../../../../starters/security/web/matchers/path-pattern.js';
import { appWith, visit } from '../../../support/secured-app.js';

const BOB = { basic: 'bob:bob-pw' };
const ADA = { basic: 'ada:ada-pw' };
const withRule = (rule) => (http) =>
  http
    .csrf((csrf) => csrf.disable())
    .httpBasic()
    .authorizeHttpRequests((rules) => rule(rules).anyRequest().authenticated());

/** What Express's router finds in a path, with a wildcard's segments joined. */
function expressParams(pattern: string, path: string) {
  const [layer] = Router({ strict: true, caseSensitive: true }).get(pattern, () => {}).stack;
  const params = layer.match(path)?.params;
  return params && Object.fromEntries(Object.entries(params).map(([name, value]) => [name, [value].flat().join('/')]));
}

describe("patterns in Express's syntax", () => {
  it('match the paths that Express routes, with the same variables', () => {
    const patterns = fc
      .array(fc.constantFrom('a', 'b', ':', '*'), { minLength: 1, maxLength: 4 })
      .filter((parts) => parts.filter((part) => part === '*').length <= 1)
      .map((parts) => parts.map((part, index) => `/${/\w/.test(part) ? part : `${part}p${index}`}`).join(''));
    const paths = fc
      .tuple(fc.array(fc.constantFrom('/a', '/b', '/c'), { minLength: 1, maxLength: 6 }), fc.constantFrom('', '/'))
      .map(([segments, end]) => segments.join('') + end);
    fc.assert(
      fc.property(patterns, paths, (pattern, path) => {
        expect(new PathPattern(pattern).match(path)).to.eql(expressParams(pattern, path));
      }),
      { seed: 13, numRuns: 3000 },
    );
  });

  it('may have several wildcards, and repeat a name', () => {
    expect(new PathPattern('/*a/x/*b/y').match('/1/x/2/x/3/4/y')).to.eql({ a: '1/x/2', b: '3/4' });
    expect(new PathPattern('/*a/x/*b/x/*c/y').match('/x'.repeat(8000))).to.equal(undefined);
    expect(new PathPattern('/users/:id/posts/:id').match('/users/1/posts/2')).to.eql({ id: '2' });
  });

  it('leave a colon or a star within a segment as Spring reads it', () => {
    expect(new PathPattern('/jobs/{id}:cancel').match('/jobs/7:cancel')).to.eql({ id: '7' });
    expect(new PathPattern('/a/*.css').match('/a/b/c.css')).to.equal(undefined);
  });

  it('cover only what they match in full', () => {
    const covers = (mine, theirs) => new PathPattern(mine).covers(new PathPattern(theirs));
    expect([covers('/a/*rest', '/a/:id/b'), covers('/a/**', '/a/*rest'), covers('/a/:id', '/a/{x}')]).to.eql([
      true,
      true,
      true,
    ]);
    expect([covers('/a/:id', '/a/*rest'), covers('/a/*rest', '/a/**'), covers('/a/*x/b', '/a/*y')]).to.eql([
      false,
      false,
      false,
    ]);
  });

  for (const pattern of ['/staff/users/:id', '/staff/*splat', '/*area/users/:id']) {
    it(`guard a route as a rule: ${pattern}`, () =>
      visit(appWith([withRule((rules) => rules.requestMatchers(pattern).hasRole('ADMIN'))]), async ({ browser }) => {
        for (const path of ['/staff/users/7', '/STAFF/users/7/']) {
          expect((await browser().get(path, BOB)).status).to.equal(403);
          expect((await browser().get(path, ADA)).status).to.equal(200);
        }
      }));
  }

  it('choose a chain, and what is ignored', () => {
    const closed = (http) =>
      http.securityMatcher('/t/:tenant/*rest').authorizeHttpRequests((rules) => rules.anyRequest().denyAll());
    const app = appWith([closed, withRule((rules) => rules)]).withBean(
      WebSecurityCustomizer,
      () => (web) => web.ignoring().requestMatchers('/assets/*file'),
    );
    return visit(app, async ({ browser }) => {
      expect((await browser().get('/t/acme/a/b', ADA)).status).to.equal(403);
      expect((await browser().get('/assets/css/site.css')).status).to.equal(200);
      expect((await browser().get('/assets')).status).to.equal(401);
    });
  });
});

describe('an array of matchers', () => {
  it('matches what any of its members does', () =>
    visit(
      appWith([withRule((rules) => rules.requestMatchers('GET', ['/a', /\/b\d/], '/c').permitAll())]),
      async ({ browser }) => {
        const pages = await Promise.all(['/a', '/b1', '/c', '/d'].map((path) => browser().get(path)));
        expect(pages.map(({ status }) => status)).to.eql([200, 200, 200, 401]);
      },
    ));

  it('matches nothing when it is empty', () => {
    const none = (http) => http.securityMatcher([]).authorizeHttpRequests((rules) => rules.anyRequest().permitAll());
    const rule = (rules) => rules.requestMatchers('DELETE', []).permitAll().requestMatchers([]).permitAll();
    const app = appWith([none, withRule(rule)]).withBean(
      WebSecurityCustomizer,
      () => (web) => web.ignoring().requestMatchers([]),
    );
    return visit(app, async ({ browser }) => expect((await browser().request('DELETE', '/x')).status).to.equal(401));
  });

  it('cannot hold a method', () => {
    expect(() => requestMatcher(['GET', 'POST'], '/x')).to.throw('the method GET is not the first argument');
  });
});
