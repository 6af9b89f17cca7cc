import type * as Yaml from 'js-yaml';
import type { HaricotError } from '../../errors/haricot-error.js';
import type { PropertyValue } from '../property-source.js';
import { invalidFile, locator } from './file-failure.js';
import { EntryCount, flatten, MAX_DEPTH, repeatedKey, tooDeep, type TreeNode } from './property-tree.js';

const QUOTE = "If a value starts with one of { [ ! & * @ ` % | > or holds ': ', put it in 'single quotes'.";
const NULL = /^(~|null|Null|NULL)$/;
const PLAIN_TAG = /^!!(str|int|float|bool|null|seq|map)$/;

/** The properties of each document. The parser's events are used, as they have the positions and the text as typed. */
export async function parseYaml(text: string, file: string): Promise<PropertyValue[][]> {
  const yaml = await import('js-yaml');
  let events: Yaml.Event[];
  try {
    events = yaml.parseEvents(text, { maxDepth: MAX_DEPTH });
  } catch (error) {
    throw error instanceof yaml.YAMLException ? syntaxFailure(error, text, file) : error;
  }
  return new YamlReader(yaml, events, text, locator(file, text)).documents();
}

/** The parser's own error shows the lines around the mistake, so it is neither repeated nor kept as the cause. */
function syntaxFailure({ reason, mark }: Yaml.YAMLException, text: string, file: string): HaricotError {
  const line = mark?.line ?? 0;
  const origin = `${file}:${line + 1}`;
  if (reason.includes('maxDepth')) return tooDeep(origin);
  if (reason.startsWith('tab ') || /^ *\t/.test(text.split('\n')[line] ?? '')) {
    return invalidFile(origin, 'is indented with a tab', 'Indent with spaces: YAML allows no tabs there.');
  }
  if (text.split('\n')[line]?.startsWith('```')) {
    return invalidFile(origin, 'is a Markdown code fence', 'Remove the lines that start with ```.');
  }
  const problem = /\btag\b/.test(reason) ? 'a value starts with !' : reason;
  return invalidFile(origin, `is not valid YAML (${problem})`, `${QUOTE}\nEntries of one level must line up.`);
}

class YamlReader {
  private readonly anchors = new Map<string, TreeNode>();
  private readonly entries = new EntryCount();
  private next = 0;
  /** The last known position in the text. An empty value has no position of its own. */
  private offset = 0;

  constructor(
    private readonly yaml: typeof Yaml,
    private readonly events: readonly Yaml.Event[],
    private readonly text: string,
    private readonly locate: (offset: number) => string,
  ) {}

  documents(): PropertyValue[][] {
    const documents: PropertyValue[][] = [];
    while (this.events[this.next++]) {
      this.anchors.clear();
      while (!this.closes()) documents.push(flatten(this.node(), this.entries));
    }
    return documents;
  }

  private closes(): boolean {
    const closes = this.events[this.next]!.type === this.yaml.EVENT_ID.POP;
    if (closes) this.next++;
    return closes;
  }

  private node(): TreeNode {
    const { ALIAS, SCALAR, SEQUENCE } = this.yaml.EVENT_ID;
    const event = this.events[this.next++] as Exclude<Yaml.Event, Yaml.DocumentEvent | Yaml.PopEvent>;
    const anchor = event.anchorStart < 0 ? undefined : this.text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === ALIAS) {
      return this.anchors.get(anchor!) ?? this.fail('has an alias (*) with no anchor before it', event.anchorStart);
    }
    if (event.tagStart >= 0 && !PLAIN_TAG.test(this.text.slice(event.tagStart, event.tagEnd))) {
      this.fail('has a value that starts with !, which YAML reads as a tag', event.tagStart);
    }
    const start = event.type === SCALAR ? event.valueStart : event.start;
    if (anchor && start < 0) this.fail('has an anchor (&) with no value', event.anchorStart);
    const origin = this.locate((this.offset = Math.max(this.offset, start)));
    const content = event.type === SCALAR ? this.scalar(event) : event.type === SEQUENCE ? this.list() : this.map();
    if (anchor) this.anchors.set(anchor, { content, origin });
    return { content, origin };
  }

  private scalar(event: Yaml.ScalarEvent): string {
    const value = this.yaml.getScalarValue(this.text, event);
    this.offset = Math.max(this.offset, event.valueEnd);
    if (event.style !== this.yaml.SCALAR_STYLE.PLAIN) return value;
    // Text copied from a web page has no-break spaces, with which YAML reads an entry as one value.
    if (/^\u00a0|^[\w.-]+:\u00a0/.test(value)) {
      throw invalidFile(this.locate(event.valueStart), 'has a no-break space', 'Replace it with an ordinary space.');
    }
    return event.tagStart < 0 && NULL.test(value) ? '' : value;
  }

  private list(): TreeNode[] {
    const items: TreeNode[] = [];
    while (!this.closes()) items.push(this.node());
    return items;
  }

  private map(): Map<string, TreeNode> {
    const own = new Map<string, TreeNode>();
    while (!this.closes()) {
      const { content: key, origin } = this.node();
      const hasColon = /^["']?\s*:/.test(this.text.slice(this.offset, this.offset + 200));
      const { content } = this.node();
      // `{noop}` and `{{secret}}` are valid YAML, but no one means them as maps.
      if (typeof key !== 'string' || (content === '' && !hasColon)) this.fail('has braces that hold no "name: value"');
      if (own.has(key)) throw repeatedKey(origin, own.get(key)!);
      own.set(key, { content, origin });
    }
    const merge = own.get('<<');
    own.delete('<<');
    for (const { content } of !merge ? [] : Array.isArray(merge.content) ? merge.content : [merge]) {
      if (!(content instanceof Map))
        throw invalidFile(merge!.origin, 'merges a value that is not a map', 'Write <<: *anchor.');
      this.entries.add(content.size, merge!.origin);
      for (const [key, node] of content) if (!own.has(key)) own.set(key, node);
    }
    return own;
  }

  private fail(problem: string, offset = this.offset): never {
    throw invalidFile(this.locate(offset), problem, QUOTE);
  }
}
