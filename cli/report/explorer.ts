import type { Section } from 'haricot/explain';
import { beanDetails } from './bean-details.js';
import type { BeanIndex } from './bean-index.js';
import { beanLink, placeOf } from './bean-parts.js';
import { drawing } from './graph/drawing.js';
import { overviewGraph, wholeGraph } from './graph/graph.js';
import { html, type Html } from './html.js';
import { searchResult } from './search-result.js';

/** The graph with its controls, and the panel beside it. */
export function explorer(beans: BeanIndex, sections: Section[]): Html {
  const whole = wholeGraph(beans);
  const chosen = overviewGraph(beans, sections);
  const overview = chosen.beans.length > 0 ? chosen : whole;
  return html`<div class="explorer">
    <div class="toolbar">
      <input
        id="search"
        type="search"
        aria-label="Search beans"
        placeholder="Search by name, type or file"
        autocomplete="off"
        spellcheck="false"
      />
      <div class="buttons" role="group" aria-label="Beans to draw">
        <button data-show="overview" aria-pressed="true">Overview <small>${overview.beans.length}</small></button>
        <button data-show="all" aria-pressed="false">All beans <small>${whole.beans.length}</small></button>
      </div>
      <div class="buttons" role="group" aria-label="Zoom">
        <button id="zoom-out" aria-label="Zoom out">−</button>
        <button id="zoom-fit">Fit</button>
        <button id="zoom-in" aria-label="Zoom in">+</button>
      </div>
    </div>
    <div id="canvas" role="group" aria-label="Bean graph. The arrow keys move between beans, and Enter selects one.">
      ${drawing('overview', overview, beans)} ${drawing('all', whole, beans)}
    </div>
    <ul class="legend" aria-label="Legend">
      ${beans.kinds.map(([kind, name]) => html`<li><span class="swatch ${kind}"></span>${name}</li>`)}
      <li><span class="stroke uses"></span>uses</li>
      <li><span class="stroke cause"></span>because of</li>
      <li><span class="stroke declared"></span>declared in</li>
    </ul>
    <div id="panel" role="region" aria-label="Details" tabindex="0">
      <p id="found" role="status"></p>
      <ul id="results" class="beans" hidden>
        ${beans.all.map((bean) => searchResult(bean, beans))}
      </ul>
      <div id="summary">${summary(beans)}</div>
      <div id="details" hidden>
        <a id="close" href="#beans" aria-label="Close the details">×</a>
        ${beans.all.map((bean) => beanDetails(bean, beans))}
      </div>
    </div>
  </div>`;
}

function summary(beans: BeanIndex): Html {
  const changes = beans.all.flatMap((cause) => {
    const displaced = beans.displacedBy(cause);
    if (cause.origin !== 'app' || displaced.length === 0) return [];
    return html`<div class="change">
      <p>${beanLink(cause, beans)} ${placeOf(cause)}</p>
      <h4>Makes these back off</h4>
      <ul class="beans">
        ${displaced.map((bean) => html`<li>${beanLink(bean, beans)}</li>`)}
      </ul>
    </div>`;
  });
  return html`<h3>What your beans changed</h3>
    ${changes.length > 0 ? changes : html`<p>No default backed off for a bean of yours.</p>`}
    <p class="hint">Select a bean to see its place, its conditions, what it uses and who uses it.</p>
    <p class="hint">
      <kbd>/</kbd> searches, the arrow keys move in the graph, <kbd>Enter</kbd> selects and <kbd>Esc</kbd> clears.
    </p>`;
}
