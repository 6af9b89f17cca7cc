import { type BeanIndex, KIND_NAMES } from '../bean-index.js';
import { html, type Html } from '../html.js';
import { type Box, BOX_PADDING } from './box.js';
import type { Graph } from './graph.js';
import { layOut } from './layout.js';
import { type Line, pathOf } from './line.js';

const MARGIN = 20;

/** One view of the graph as SVG, laid out here so that the page needs no library. */
export function drawing(view: string, graph: Graph, beans: BeanIndex): Html {
  const layout = layOut(graph);
  const [width, height] = [Math.ceil(layout.width) + 2 * MARGIN, Math.ceil(layout.height) + 2 * MARGIN];
  const arrows = ['uses', 'cause'].map(
    (kind) =>
      html`<marker
        id="${view}-${kind}"
        class="${kind}"
        viewBox="0 0 10 10"
        refX="9"
        refY="5"
        markerWidth="9"
        markerHeight="9"
        markerUnits="userSpaceOnUse"
        orient="auto"
        ><path d="M0 0L10 5L0 10z"
      /></marker>`,
  );
  return html`<div data-view="${view}" ${view !== 'overview' && 'hidden'}>
    <svg width="${width}" height="${height}" viewBox="${-MARGIN} ${-MARGIN} ${width} ${height}">
      <defs>${arrows}</defs>
      ${layout.lines.map((line) => edge(view, line))} ${layout.boxes.map((box) => node(box, beans))}
    </svg>
    ${layout.lines.some(({ quiet }) => quiet) && html`<p class="crowded">There are too many arrows to draw at once. Select a bean to see its own.</p>`}
  </div>`;
}

function node({ bean, title, subtitle, width, height, x, y }: Box, beans: BeanIndex): Html {
  const kind = beans.kindOf(bean);
  return html`<a
    class="node ${kind}"
    href="${beans.hrefOf(bean)}"
    data-id="${bean.id}"
    transform="translate(${Math.round(x)} ${Math.round(y)})"
  >
    <title>${bean.label}: ${bean.type} (${KIND_NAMES[kind]})</title>
    <rect width="${width}" height="${height}" rx="8" />
    <text x="${BOX_PADDING}" y="19">${title}</text>
    <text class="type" x="${BOX_PADDING}" y="34">${subtitle}</text>
    ${kind === 'failed' && html`<circle cx="${width}" r="9" /><text class="mark" x="${width}" y="4.5">!</text>`}
  </a>`;
}

function edge(view: string, line: Line): Html {
  const { from, to, kind, quiet } = line;
  const arrow = kind === 'declared' ? 'none' : `url(#${view}-${kind})`;
  return html`<path
    class="edge ${kind} ${quiet && 'quiet'}"
    data-from="${from}"
    data-to="${to}"
    d="${pathOf(line)}"
    marker-end="${arrow}"
  />`;
}
