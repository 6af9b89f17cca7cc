import { asIndexFile, foldCase } from '../matchers/respelled-text.js';
import { PathPatternRequestMatcher } from '../matchers/path-request-matchers.js';
import type { AuthorizationRule } from './authorization-rule.js';

/** The rules by the plain segments at the start of their patterns, so that a thousand cost no more than ten. */
export class RuleIndex {
  /** The positions of the rules whose plain segments end here. */
  private readonly own: number[] = [];
  private readonly children = new Map<string, RuleIndex>();
  private merged: readonly AuthorizationRule[] | undefined;

  private constructor(
    private readonly all: readonly AuthorizationRule[],
    private readonly parent?: RuleIndex,
  ) {}

  static of(rules: readonly AuthorizationRule[]): RuleIndex {
    const root = new RuleIndex(rules);
    for (const [position, { matcher }] of rules.entries()) {
      const prefix = matcher instanceof PathPatternRequestMatcher ? matcher.pattern.literalPrefix : [];
      prefix.reduce((node, segment) => node.child(segment), root).own.push(position);
    }
    return root;
  }

  /** The rules that could match this path, even loosely, in their order. */
  candidates(path: string): readonly AuthorizationRule[] {
    return this.below(asIndexFile(path), 1).rules();
  }

  private below(path: string, start: number): RuleIndex {
    if (this.children.size === 0 || start > path.length) return this;
    const slash = path.indexOf('/', start);
    const end = slash < 0 ? path.length : slash;
    return this.children.get(foldCase(path.slice(start, end)))?.below(path, end + 1) ?? this;
  }

  /** This node's rules and its ancestors'. They are merged at first use, as doing so for every node is quadratic. */
  private rules(): readonly AuthorizationRule[] {
    return (this.merged ??= this.positions()
      .sort((a, b) => a - b)
      .map((position) => this.all[position]!));
  }

  private positions(): number[] {
    return this.own.concat(this.parent?.positions() ?? []);
  }

  private child(segment: string): RuleIndex {
    if (!this.children.has(segment)) this.children.set(segment, new RuleIndex(this.all, this));
    return this.children.get(segment)!;
  }
}
