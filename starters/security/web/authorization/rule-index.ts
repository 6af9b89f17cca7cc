import { asIndexFile, foldCase } from '../matchers/respelled-text.js';
import { PathPatternRequestMatcher } from '../matchers/path-request-matchers.js';
import type { AuthorizationRule } from './authorization-rule.js';

/** The rules by the plain segments at the start of their patterns, so that a thousand cost no more than ten. */
export class RuleIndex {
  /** Those that could match a path that leads here and no further, in their order. */
  private readonly rules: AuthorizationRule[];
  private readonly children = new Map<string, RuleIndex>();

  private constructor(inherited: readonly AuthorizationRule[]) {
    this.rules = [...inherited];
  }

  static of(rules: readonly AuthorizationRule[]): RuleIndex {
    const root = new RuleIndex([]);
    for (const rule of rules) {
      const prefix = rule.matcher instanceof PathPatternRequestMatcher ? rule.matcher.pattern.literalPrefix : [];
      prefix.reduce((node, segment) => node.child(segment), root).addEverywhere(rule);
    }
    return root;
  }

  /** The rules that could match this path, even loosely, in their order. */
  candidates(path: string): readonly AuthorizationRule[] {
    return this.below(asIndexFile(path), 1);
  }

  private below(path: string, start: number): readonly AuthorizationRule[] {
    if (this.children.size === 0 || start > path.length) return this.rules;
    const slash = path.indexOf('/', start);
    const end = slash < 0 ? path.length : slash;
    return this.children.get(foldCase(path.slice(start, end)))?.below(path, end + 1) ?? this.rules;
  }

  private child(segment: string): RuleIndex {
    if (!this.children.has(segment)) this.children.set(segment, new RuleIndex(this.rules));
    return this.children.get(segment)!;
  }

  private addEverywhere(rule: AuthorizationRule): void {
    this.rules.push(rule);
    for (const child of this.children.values()) child.addEverywhere(rule);
  }
}
