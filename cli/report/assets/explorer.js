/* global canvas, document, idAt, location, makeTabStop, matching, reveal, shownView, showView, window */
// Selects and searches. The selection or the query is kept in the URL, so the back button and links to a bean work.

const byId = (id) => document.getElementById(id);
const search = byId('search');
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

/** The kind and the text of a fragment such as `#bean-App.users` or `#search-user`. */
function parseHash() {
  const [, kind, text] = /^#(bean|search)-(.+)/.exec(location.hash) ?? [];
  try {
    return [kind, kind && decodeURIComponent(text)];
  } catch {
    return [kind, text]; // typed by hand, with a bare %
  }
}

function followHash() {
  const [kind, text] = parseHash();
  if (!kind) return select(undefined);
  const id = kind === 'bean' ? idAt(text) : undefined;
  if (id === undefined) {
    // A link to a bean that is gone, or that has gained a namesake, offers what comes close and opens nothing.
    search.value = kind === 'bean' ? text.replace(/(?<=.)@.*/, '') : text;
    find();
    if (kind === 'bean') byId('found').prepend(`The link to “${text}” does not name one bean of this app. `);
    return;
  }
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
  const query = search.value.trim();
  selected = undefined;
  if (!query) {
    showInPanel('summary');
    return highlight(undefined);
  }
  const matches = matching(query);
  for (const item of byId('results').children) item.hidden = true;
  for (const { item } of matches) item.hidden = false;
  byId('results').prepend(...matches.map(({ item }) => item));
  byId('found').textContent = matches.length === 1 ? '1 bean matches' : `${matches.length || 'No'} beans match`;
  showInPanel('results');
  highlight(new Set(matches.map(({ id }) => id)));
  const first = matches.map(({ id }) => nodeOf(id)).find(Boolean);
  if (first) reveal(first);
  // On a phone the keyboard covers the lower half, so the field goes to the top, with the results right below it.
  if (window.matchMedia('(width < 900px)').matches) search.scrollIntoView({ block: 'start' });
}

search.addEventListener('input', () => {
  find();
  // One entry in the history for a search, however many keys it took.
  const method = location.hash.startsWith('#search-') ? 'replaceState' : 'pushState';
  window.history[method](null, '', `#search-${encodeURIComponent(search.value.toWellFormed())}`);
});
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
