/* global document */
// Finds beans by the words of a query, or by the address in a link.

const results = [...document.getElementById('results').children].map((item) => ({
  item,
  id: item.dataset.id,
  /** Groups of terms, the best first: its names, its declared type, all its types, its file. */
  terms: JSON.parse(item.dataset.terms),
  addresses: item.dataset.addresses.split(' ').map(decodeURIComponent),
}));

const folded = (text) => text.toLowerCase().replace(/\s+/g, '');

/** Lower is better: the very spelling, then the same letters, then the start of a term, then any part of one. */
function rankOf({ terms, item }, query) {
  const letters = folded(query);
  const tests = [
    (term) => term === query,
    (term) => folded(term) === letters,
    (term) => folded(term).startsWith(letters),
    (term) => folded(term).includes(letters),
  ];
  const steps = tests.flatMap((test) => terms.map((group) => group.some(test)));
  const step = steps.includes(true) ? steps.indexOf(true) : steps.length;
  // Among equals, the app's own beans come first, and those that were left out last.
  return step * 3 + (item.querySelector('.own, .failed') ? 0 : item.querySelector('.provided') ? 1 : 2);
}

/** The beans that have every word of the query, the best match first. */
export function matching(query) {
  const words = query.toLowerCase().split(/\s+/);
  return results
    .filter(({ terms }) => words.every((word) => terms.flat().some((term) => term.toLowerCase().includes(word))))
    .map((result) => ({ ...result, rank: rankOf(result, query) }))
    .sort((a, b) => a.rank - b.rank);
}

/** The id of the one bean that has this address, or else this name. */
export function idAt(address) {
  let found = results.filter(({ addresses }) => addresses.includes(address));
  if (found.length === 0) found = results.filter(({ terms: [[name]] }) => name === address);
  return found.length === 1 ? found[0].id : undefined;
}
