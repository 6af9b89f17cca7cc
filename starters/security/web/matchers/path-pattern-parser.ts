import { HaricotError } from 'haricot';
import { GlobSegment } from './glob-segment.js';
import {
  AnySegment,
  LEADING_SEGMENTS,
  LiteralSegment,
  type PathSegment,
  type SegmentPart,
  WildcardSegments,
} from './path-segment.js';
import { RegexSegment } from './regex-segment.js';

const VARIABLE_NAME = /^[\p{L}_$][\p{L}\p{N}_$-]*$/u;

/** A whole segment `:name` or `*name`, with a name as Express reads it. */
const EXPRESS_PARAMETER = /^([:*])([$_\p{ID_Start}][$\p{ID_Continue}]*)(?=\/|$)/u;

/** Reads the text of a `PathPattern` into its segments and what follows them. */
export class PathPatternParser {
  readonly segments: PathSegment[] = [];
  hasVariables = false;
  /** What follows the segments: nothing, a final slash, or any rest (`/**` and `/{*name}`). */
  readonly ending: 'none' | 'slash' | 'rest' = 'none';
  readonly restName?: string;
  /** The names in braces. Express lets a name repeat, and the last one wins; Spring does not. */
  private readonly names = new Set<string>();
  private position = 0;

  constructor(private readonly pattern: string) {
    if (typeof pattern !== 'string') this.fail('is not a string', 'Give a path such as "/admin/**".');
    if (!pattern.startsWith('/')) this.fail('does not start with a slash', `Write "/${pattern}".`);
    if (/^\/\*\*\/[^/]/.test(pattern)) {
      this.segments.push(LEADING_SEGMENTS);
      this.position = '/**'.length;
    }
    while (this.position < pattern.length) {
      const remainder = pattern.slice(++this.position);
      const rest = /^(?:\*\*|\{\*([^/{}:]*)\})(?=\/|$)/.exec(remainder);
      if (rest) {
        if (rest[0] !== remainder) {
          this.fail(`goes on after ${rest[0]}`, `End the pattern with ${rest[0]}, or write * for each single segment.`);
        }
        this.ending = 'rest';
        this.restName = rest[1] === undefined ? undefined : this.declare(rest[1]);
        break;
      }
      if (remainder === '') this.ending = 'slash';
      else this.segments.push(this.readExpressParameter(remainder) ?? this.readSegment());
    }
  }

  private readExpressParameter(remainder: string): PathSegment | undefined {
    const [source, mark, name] = EXPRESS_PARAMETER.exec(remainder) ?? [];
    if (source === undefined) return undefined;
    this.position += source.length;
    this.hasVariables = true;
    return mark === ':' ? new AnySegment(source, name) : new WildcardSegments(source, name);
  }

  private readSegment(): PathSegment {
    const start = this.position;
    const parts: SegmentPart[] = [];
    while (this.position < this.pattern.length && this.pattern[this.position] !== '/') parts.push(this.readPart());
    const source = this.pattern.slice(start, this.position);
    const [first] = parts;

    if (parts.every((part) => part.kind === 'text')) return new LiteralSegment(source);
    if (!parts.some((part) => part.kind === 'gap' && part.regex !== undefined)) {
      const alone = parts.length === 1 && first?.kind === 'gap';
      return alone ? new AnySegment(source, first.name) : new GlobSegment(source, parts);
    }
    try {
      return new RegexSegment(source, parts);
    } catch (cause) {
      const action = `Correct the expression in ${source}: JavaScript reads it, with the u flag.`;
      return this.fail('has a regular expression that is not valid', action, cause);
    }
  }

  private readPart(): SegmentPart {
    const token = /^(?:[^/{}*?]+|\*+|.)/.exec(this.pattern.slice(this.position))?.[0] ?? '';
    this.position += token.length;
    if (token === '}') this.fail('has a } that no { opens', 'Write a variable as {name}.');
    if (token === '{') return this.readVariable();
    if (token === '?') return { kind: 'character' };
    return token.startsWith('*') ? { kind: 'gap' } : { kind: 'text', text: token };
  }

  private readVariable(): SegmentPart {
    const start = this.position;
    for (let depth = 1; depth > 0;) {
      const character = this.pattern[this.position++];
      if (character === undefined || character === '/') {
        this.fail(
          'has a { that is not closed in its segment',
          'Write {name} or {name:regex}, with no slash inside. For an optional part, list the pattern with and without it.',
        );
      }
      if (character === '\\') this.position++;
      else if (character === '{') depth++;
      else if (character === '}') depth--;
    }
    const [name = '', regex] = this.pattern.slice(start, this.position - 1).split(/:(.*)/s);
    if (name.startsWith('*')) {
      this.fail(
        `has more than {${name}} in one segment`,
        `End the pattern with /{${name}}, with no regular expression.`,
      );
    }
    if (regex === '') this.fail(`has nothing after {${name}:`, `Write {${name}}, or add a regular expression.`);
    if (this.pattern[this.position] === '{') this.fail('has two variables side by side', 'Put some text between them.');
    return { kind: 'gap', name: this.declare(name), regex };
  }

  private declare(name: string): string {
    if (!VARIABLE_NAME.test(name)) {
      this.fail(
        `has a variable named "${name}"`,
        'Start a name with a letter, and go on with letters, digits, _ or -.',
      );
    }
    if (this.names.has(name)) this.fail(`has two variables named "${name}"`, 'Rename one of them.');
    this.names.add(name);
    this.hasVariables = true;
    return name;
  }

  private fail(fault: string, action: string, cause?: unknown): never {
    throw new HaricotError('INVALID_PATH_PATTERN', `the path pattern "${this.pattern}" ${fault}`, { action, cause });
  }
}
