import { unescape } from 'node:querystring';
import { foldCase } from '../../web/matchers/respelled-text.js';
import { hasParameters } from '../routes/example-paths.js';
import type { MatcherShape, ShapeSegment } from './matcher-shape.js';
import { spelled, type ServedPath } from './served-paths.js';

/** What is served, by its segments, so that a rule is compared only with the routes along its own path. */
export class PathTree {
  /** Those whose segments end here. */
  readonly paths: ServedPath[] = [];
  /** By the decoded text of a plain segment, through `foldCase`. */
  readonly plain = new Map<string, PathTree>();
  /** For segments with a parameter. */
  variable: PathTree | undefined;

  /** The nodes below this one, by the plain segments that lead on from them. Built when first needed. */
  private parents: Map<string, PathTree[]> | undefined;

  static of(paths: readonly ServedPath[]): PathTree {
    const root = new PathTree();
    for (const path of paths) path.segments.reduce((node, segment) => node.child(segment), root).paths.push(path);
    return root;
  }

  /**
   * What shares a path with the shape, whatever the method.
   *
   * @param loosely whether a route's parameter or wildcard may match a plain segment of the shape
   */
  *matching(shape: Pick<MatcherShape, 'segments' | 'rest'>, loosely: boolean, depth = 0): Generator<ServedPath> {
    const { segments, rest } = shape;
    if (depth === segments.length) {
      yield* this.paths.filter((path) => rest === 'optional' || path.rest === 'optional' || path.rest === rest);
      if (rest !== 'none') yield* this.below();
      return;
    }
    if (loosely || !segments.slice(depth).some((segment) => typeof segment === 'string')) {
      yield* this.paths.filter((path) => path.rest !== 'none');
    }
    for (const child of this.children(segments[depth]!, loosely)) yield* child.matching(shape, loosely, depth + 1);
  }

  /** The nodes that these segments lead to, where plain text matches only itself. */
  nodesAt(segments: readonly ShapeSegment[]): PathTree[] {
    return segments.reduce<PathTree[]>((nodes, each) => nodes.flatMap((node) => node.children(each, false)), [this]);
  }

  /** What has more segments than lead here. */
  *below(): Generator<ServedPath> {
    for (const child of [...this.plain.values(), ...(this.variable ? [this.variable] : [])]) {
      yield* child.paths;
      yield* child.below();
    }
  }

  /** The nodes, at any depth, from which this plain segment leads on. */
  parentsOf(text: string): PathTree[] {
    if (!this.parents) {
      this.parents = new Map();
      const nodes: PathTree[] = [this];
      for (const node of nodes) {
        for (const [key, child] of node.plain) {
          if (!this.parents.has(key)) this.parents.set(key, []);
          this.parents.get(key)!.push(node);
          nodes.push(child);
        }
        if (node.variable) nodes.push(node.variable);
      }
    }
    return this.parents.get(text) ?? [];
  }

  private children(segment: ShapeSegment, loosely: boolean): PathTree[] {
    const children =
      typeof segment === 'string'
        ? [this.plain.get(segment), loosely ? this.variable : undefined]
        : [this.variable, ...[...this.plain].map(([text, child]) => (segment(text) ? child : undefined))];
    return children.filter((child) => child !== undefined);
  }

  private child(segment: string): PathTree {
    if (hasParameters(segment)) return (this.variable ??= new PathTree());
    const text = foldCase(unescape(spelled(segment)));
    if (!this.plain.has(text)) this.plain.set(text, new PathTree());
    return this.plain.get(text)!;
  }
}
