import type { Request } from 'express';
import { describeRule, type AccessRule, type AuthorizationContext } from '../../core/authorization/access-rules.js';
import { PathPatternRequestMatcher } from '../matchers/path-request-matchers.js';
import type { RequestMatcher } from '../matchers/request-matcher.js';
import { RuleIndex } from './rule-index.js';

/** What a rule for requests is told beside the caller. */
export interface RequestAuthorizationContext extends AuthorizationContext {
  readonly req: Request;
  /** The decoded variables of the rule's path pattern. */
  readonly variables: Readonly<Record<string, string>>;
}

/** Which requests, and who may make them. */
export class AuthorizationRule {
  readonly description: string;

  constructor(
    readonly matcher: RequestMatcher,
    readonly access: AccessRule<RequestAuthorizationContext>,
  ) {
    this.description = `${matcher.description}: ${describeRule(access)}`;
  }
}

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
