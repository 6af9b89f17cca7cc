import { expect } from 'chai';
import fc from 'fast-check';
import { permitAll } from 'haricot/security';
import { AuthorizationRule } from '../../../../starters/security/web/authorization/authorization-rule.js';
import { hiddenRules } from '../../../../starters/security/web/authorization/hidden-rules.js';
import { toMatchers } from '../../../../starters/security/web/matchers/request-matchers.js';

const rulesFor = (lists) => lists.map((list) => new AuthorizationRule(toMatchers(list)[0], permitAll));

describe('the search for hidden rules', () => {
  it('finds what comparing every pair finds', () => {
    const patterns = fc
      .tuple(
        fc.array(fc.constantFrom('/a', '/A', '/b', '/:x', '/*', '/*y', '/*.js'), { maxLength: 3 }),
        fc.constantFrom('', '/', '/**'),
      )
      .map(([segments, end]) => segments.join('') + end || '/');
    const matchers = fc.tuple(
      fc.constantFrom([], ['GET']),
      fc.oneof(patterns, patterns, fc.constantFrom(/\/a/, /\/b/)),
    );
    fc.assert(
      fc.property(fc.array(matchers, { maxLength: 8 }), (lists) => {
        const rules = rulesFor(lists.map((list) => list.flat()));
        const expected = rules.flatMap((rule, index) => {
          const first = rules.slice(0, index).findIndex(({ matcher }) => matcher.covers(rule.matcher));
          return first < 0 ? [] : [[index, first]];
        });
        expect(hiddenRules(rules).map(({ rule, hiddenBy }) => [rules.indexOf(rule), rules.indexOf(hiddenBy)])).to.eql(
          expected,
        );
      }),
      { seed: 16, numRuns: 2000 },
    );
  });

  it('compares no rules that differ in a plain segment or an expression', () => {
    const numbers = Array.from({ length: 500 }, (_, number) => number);
    const rules = rulesFor(numbers.flatMap((n) => [[`/r${n}/x`], [`/:tenant/r${n}/**`], [new RegExp(`/r${n}/\\d+`)]]));
    let comparisons = 0;
    for (const { matcher } of rules) matcher.covers = () => ++comparisons < 0;
    expect([hiddenRules(rules), comparisons]).to.eql([[], 0]);
  });
});
