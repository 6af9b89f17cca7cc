import type { ComparedNode, ExplainedBean, Explanation } from 'haricot/explain';
import type { Terminal, Tree } from '../terminal.js';

/** The phrases that the forms of `explain` share. */
export class Wording {
  constructor(
    readonly explanation: Explanation,
    readonly terminal: Terminal,
  ) {}

  /** `App.users (src/app.ts:14)`. A package's bean shows its location only on request. */
  bean({ label, origin, location }: ExplainedBean, withLocation = origin === 'app'): string {
    const name = origin === 'app' ? this.terminal.paint('cyan', label) : this.terminal.plain(label);
    return withLocation && location
      ? `${name} ${this.terminal.paint('dim', `(${location.file}:${location.line})`)}`
      : name;
  }

  /** The reason, split into pieces between which a line may break. */
  whySkipped({ skipped }: ExplainedBean): string[] {
    const causes = skipped!.because.map((id) => this.bean(this.explanation.beans[id]!));
    if (causes.length === 0) return this.terminal.plain(skipped!.reason).split(' ');
    return causes.map((cause, at) => `${at === 0 ? 'because of' : 'and'} ${cause}`);
  }

  node({ label, note, bean }: ComparedNode): string {
    const { terminal } = this;
    const source = bean === undefined ? '' : ` = ${this.bean(this.explanation.beans[bean]!)}`;
    return terminal.plain(label) + (note ? terminal.paint('dim', ` (${note})`) : '') + source;
  }

  /** Packs a long list of plain names, such as a chain's filters, several to a line. */
  trees(nodes: readonly ComparedNode[], depth = 0): Tree[] {
    const isLong = depth > 0 && nodes.length > 6 && nodes.every(({ label }) => !label.includes(' '));
    const trees: Tree[] = [];
    let names: string[] = [];
    const endRun = (): void => {
      const [text, ...continued] = this.terminal.flow(names, ' > ', 2 + 3 * depth);
      if (text !== undefined) trees.push({ text, continued });
      names = [];
    };
    for (const node of nodes) {
      if (isLong && !node.children?.length) names.push(this.node(node));
      else {
        endRun();
        trees.push({ text: this.node(node), children: this.trees(node.children ?? [], depth + 1) });
      }
    }
    endRun();
    return trees;
  }

  sentence(text: string, margin = 2): string[] {
    return this.terminal.flow(this.terminal.plain(text).split(' '), ' ', margin);
  }

  failure(title = 'The app cannot start'): string[] {
    const { failure } = this.explanation;
    if (!failure) return [];
    const [first, ...rest] = failure.message.split('\n').map((line) => this.terminal.plain(line));
    const { location } = failure;
    if (location) rest.push(this.terminal.plain(`  Thrown at ${location.file}:${location.line}`));
    return [this.terminal.paint('red', `${title}: ${first}`), ...rest, `  (${failure.code})`];
  }
}
