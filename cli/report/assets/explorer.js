/* global canvas, document, location, makeTabStop, reveal, shownView, showView, window */
// Selects and searches. The selection is kept in the URL, so the back button and links to a bean work.

const byId = (id) => document.getElementById(id);
const search = byId('search');
const results = [...byId('results').children];
let selected;

const nodeOf = (id) => shownView().querySelector(`.node[data-id="${id}"]`);

function showInPanel(part) {
  for (const id of ['summary', 'results', 'details']) byId(id).hidden = id !== part;
  if (part !== 'results') byId('found').textContent = '';
  byId('panel').scrollTop = 0;
}

/** Fades every bean but these, and every edge that does not touch the selected bean. Without `ids`, fades nothing. */
function highlight(ids) {
  canvas.classList.toggle('fading', ids !== undefined);
  for (const node of canvas.querySelectorAll('.node')) {
    node.classList.toggle('lit', ids?.has(node.dataset.id) ?? false);
    node.ariaCurrent = node.dataset.id === selected ? 'true' : null;
  }
  for (const edge of canvas.querySelectorAll('.edge')) {
    edge.classList.toggle('lit', edge.dataset.from === selected || edge.dataset.to === selected);
  }
}

function select(id) {
  selected = id;
  search.value = '';
  for (const article of byId('details').querySelectorAll('article')) article.hidden = article.id !== `about-${id}`;
  showInPanel(id === undefined ? 'summary' : 'details');
  if (id === undefined) return highlight(undefined);

  if (!nodeOf(id)) showView('all');
  const edges = [...shownView().querySelectorAll(`.edge[data-from="${id}"], .edge[data-to="${id}"]`)];
  highlight(new Set([id, ...edges.flatMap(({ dataset }) => [dataset.from, dataset.to])]));
  makeTabStop(nodeOf(id));
  reveal(nodeOf(id));
}

function followHash() {
  const id = /^#bean-(\d+)$/.exec(location.hash)?.[1];
  if (!byId(`about-${id}`)) return select(undefined);
  const cameFromGraph = canvas.contains(document.activeElement);
  select(id);
  const heading = byId(`about-${id}`).querySelector('h3');
  if (!cameFromGraph) {
    heading.focus({ preventScroll: true });
    canvas.parentElement.scrollIntoView({ block: 'nearest' });
  }
  heading.scrollIntoView({ block: 'nearest' });
}

function find() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return select(undefined);
  selected = undefined;
  for (const item of results) item.hidden = !words.every((word) => item.dataset.words.includes(word));
  const isNamed = (item) => item.dataset.name === words.join(' ');
  const matches = results.filter((item) => !item.hidden).sort((a, b) => isNamed(b) - isNamed(a));
  byId('results').prepend(...matches);
  byId('found').textContent = matches.length === 1 ? '1 bean matches' : `${matches.length || 'No'} beans match`;
  showInPanel('results');
  highlight(new Set(matches.map((item) => item.dataset.id)));
  const first = matches.map((item) => nodeOf(item.dataset.id)).find(Boolean);
  if (first) reveal(first);
}

search.addEventListener('input', find);
search.addEventListener('keydown', (event) => {
  const first = byId('results').querySelector('#results:not([hidden]) > :not([hidden]) a');
  if (!first || !['Enter', 'ArrowDown'].includes(event.key)) return;
  event.preventDefault();
  if (event.key === 'Enter') first.click();
  else first.focus();
});

for (const button of document.querySelectorAll('[data-show]')) {
  button.addEventListener('click', () => {
    showView(button.dataset.show);
    if (search.value) find();
    else select(nodeOf(selected) ? selected : undefined);
  });
}

document.addEventListener('keydown', (event) => {
  if (event.key === '/' && event.target !== search) {
    event.preventDefault();
    search.focus();
  } else if (event.key === 'Escape' && (selected || search.value)) {
    if (byId('panel').contains(event.target)) (nodeOf(selected) ?? search).focus();
    window.history.replaceState(null, '', '#beans');
    select(undefined);
  }
});

// A link to the current URL fires no `hashchange`.
document.addEventListener('click', (event) => {
  if (event.target.closest('a')?.getAttribute('href') === location.hash) followHash();
});
window.addEventListener('hashchange', followHash);

showView('overview');
followHash();
