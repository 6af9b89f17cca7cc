import { PathPatternRequestMatcher, RegexRequestMatcher } from '../matchers/path-request-matchers.js';
import type { RequestMatcher } from '../matchers/request-matcher.js';
import type { AuthorizationRule } from './authorization-rule.js';

/** A rule that never decides, and the earlier one that matches all of its requests. */
export interface HiddenRule {
  readonly rule: AuthorizationRule;
  readonly hiddenBy: AuthorizationRule;
}

/** Plain text, or `undefined` for any text. */
type Outline = readonly (string | undefined)[];

/** The rules that one earlier rule is known to hide. Functions and most regular expressions cannot be compared. */
export function hiddenRules(rules: readonly AuthorizationRule[]): HiddenRule[] {
  const earlier = new OutlineTree();
  return rules.flatMap((rule, position) => {
    const outline = outlineOf(rule.matcher);
    // `/*` also matches `/`, which has no segment.
    const first = earlier
      .along(outline.length > 0 ? outline : [undefined])
      .sort((a, b) => a - b)
      .find((other) => rules[other]!.matcher.covers(rule.matcher));
    earlier.add(outline, position);
    return first === undefined ? [] : { rule, hiddenBy: rules[first]! };
  });
}

function outlineOf(matcher: RequestMatcher): Outline {
  if (matcher instanceof PathPatternRequestMatcher) return matcher.pattern.outline;
  // Only the same expression covers one, with or without a method in front.
  return matcher instanceof RegexRequestMatcher ? [matcher.description.replace(/^[A-Z]+ /, '')] : [];
}

/** The positions of rules by their outlines, so that each rule is compared with few others. */
class OutlineTree {
  private readonly positions: number[] = [];
  private readonly children = new Map<string | undefined, OutlineTree>();

  add(outline: Outline, position: number): void {
    outline.reduce<OutlineTree>((node, key) => node.child(key), this).positions.push(position);
  }

  /** Those whose outline fits the start of this one. */
  along(outline: Outline, depth = 0): number[] {
    const keys = depth < outline.length ? [...new Set([outline[depth], undefined])] : [];
    return this.positions.concat(...keys.map((key) => this.children.get(key)?.along(outline, depth + 1) ?? []));
  }

  private child(key: string | undefined): OutlineTree {
    if (!this.children.has(key)) this.children.set(key, new OutlineTree());
    return this.children.get(key)!;
  }
}
