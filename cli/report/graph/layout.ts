import untyped from '@dagrejs/dagre';
import { type Box, boxOf } from './box.js';
import { componentsOf, type Graph } from './graph.js';
import { type Axis, type Line, route } from './line.js';

interface DagreGraph {
  setGraph(label: object): DagreGraph;
  setNode(name: string, label: { width: number; height: number }): void;
  setEdge(from: string, to: string, label: object, name: string): void;
}

/** What is used of dagre. Its own declarations import without file extensions, which `nodenext` does not resolve. */
const dagre = untyped as {
  graphlib: { Graph: new (options: { multigraph: boolean }) => DagreGraph };
  layout(graph: DagreGraph): void;
};

export interface Layout {
  boxes: Box[];
  lines: Line[];
  width: number;
  height: number;
}

const GAP = 30;
const PAGE_WIDTH = 960;
const PAGE_HEIGHT = 600;
// Above these sizes a layered layout is unreadable, and takes minutes to compute.
const MAX_LAYERED_BEANS = 100;
const MAX_LAYERED_EDGES = 180;

/** Lays out each connected part by itself, and sets the parts in rows: those with the app's beans first. */
export function layOut(graph: Graph): Layout {
  const rank = ({ beans, edges }: Graph): number =>
    Number(edges.some(({ kind }) => kind === 'cause')) + Number(beans.some(({ origin }) => origin === 'app'));
  const parts = componentsOf(graph)
    .sort((a, b) => rank(b) - rank(a) || b.beans.length - a.beans.length)
    .map(layOutPart);
  return inRows(parts);
}

function layOutPart(part: Graph): Layout {
  if (part.beans.length === 1) return alone(boxOf(part.beans[0]!));
  if (part.beans.length > MAX_LAYERED_BEANS || part.edges.length > MAX_LAYERED_EDGES) return inGrid(part);
  const overflow = ({ width, height }: Layout): number => Math.max(1, width / PAGE_WIDTH, height / PAGE_HEIGHT);
  const across = inLayers(part, 'x');
  if (overflow(across) === 1) return across;
  const down = inLayers(part, 'y');
  return overflow(down) < overflow(across) ? down : across;
}

function alone(box: Box): Layout {
  return { boxes: [box], lines: [], width: box.width, height: box.height };
}

function inLayers({ beans, edges }: Graph, axis: Axis): Layout {
  const boxes = new Map(beans.map((bean) => [bean.id, boxOf(bean)]));
  const lines = edges.map((edge): Line => ({ ...edge, axis, points: [] }));
  const frame = { rankdir: axis === 'x' ? 'RL' : 'BT', nodesep: 18, edgesep: 10, ranksep: 56, width: 0, height: 0 };

  // dagre writes its results into the objects that it is given, and places a box by its centre.
  const graph = new dagre.graphlib.Graph({ multigraph: true }).setGraph(frame);
  for (const [id, box] of boxes) graph.setNode(String(id), box);
  for (const line of lines) graph.setEdge(String(line.from), String(line.to), line, line.kind);
  dagre.layout(graph);

  for (const box of boxes.values()) {
    box.x -= box.width / 2;
    box.y -= box.height / 2;
  }
  for (const line of lines) {
    // Between neighbouring layers nothing is in the way, and one curve looks better than two.
    const via = line.points.length > 3 ? line.points.slice(1, -1) : [];
    line.points = route(axis, boxes.get(line.from)!, boxes.get(line.to)!, via);
  }
  return { boxes: [...boxes.values()], lines, width: frame.width, height: frame.height };
}

function inGrid({ beans, edges }: Graph): Layout {
  // What backed off comes first, next to its cause.
  const first = new Set(edges.filter(({ kind }) => kind === 'cause').flatMap(({ from, to }) => [to, from]));
  const byId = new Map(beans.map((bean) => [bean.id, boxOf(bean)]));
  const order = new Set([...first, ...byId.keys()]);
  const grid = inRows([...order].map((id) => alone(byId.get(id)!)));
  const lines = edges.map((edge): Line => {
    const [from, to] = [byId.get(edge.from)!, byId.get(edge.to)!];
    const axis = from.y === to.y ? 'x' : 'y';
    return { ...edge, axis, points: route(axis, from, to), quiet: edge.kind !== 'cause' };
  });
  return { ...grid, lines };
}

/** Moves the parts, in order, into rows. */
function inRows(parts: Layout[]): Layout {
  const rowWidth = Math.max(PAGE_WIDTH, ...parts.map(({ width }) => width));
  const whole: Layout = { boxes: [], lines: [], width: 0, height: 0 };
  let [x, y] = [0, 0];
  for (const { boxes, lines, width, height } of parts) {
    if (x + width > rowWidth) [x, y] = [0, whole.height + GAP];
    for (const point of [...boxes, ...lines.flatMap(({ points }) => points)]) {
      point.x += x;
      point.y += y;
    }
    whole.boxes.push(...boxes);
    whole.lines.push(...lines);
    whole.width = Math.max(whole.width, x + width);
    whole.height = Math.max(whole.height, y + height);
    x += width + GAP;
  }
  return whole;
}
