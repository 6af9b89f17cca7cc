import { PathPatternRequestMatcher } from '../matchers/path-request-matchers.js';
import type { AuthorizationRule } from './authorization-rule.js';
import { RuleIndex } from './rule-index.js';

/** A rule that never decides, and the earlier one that matches all of its requests. */
export interface HiddenRule {
  readonly rule: AuthorizationRule;
  readonly hiddenBy: AuthorizationRule;
}

/** The rules that one earlier rule is known to hide. Functions and most regular expressions cannot be compared. */
export function hiddenRules(rules: readonly AuthorizationRule[]): HiddenRule[] {
  const index = RuleIndex.of(rules);
  return rules.flatMap((rule) => {
    const prefix = rule.matcher instanceof PathPatternRequestMatcher ? rule.matcher.pattern.literalPrefix : [];
    const candidates = index.candidates(`/${prefix.join('/')}`);
    const hiddenBy = candidates.find((other) => other === rule || other.matcher.covers(rule.matcher));
    return hiddenBy && hiddenBy !== rule ? { rule, hiddenBy } : [];
  });
}
