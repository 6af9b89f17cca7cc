import { blank, dotted, element, fill, find, indented, span } from './element.js';

export function showPanels(panels, failure) {
  find('#failure').hidden = !failure;
  find('#failure .about').textContent = failure?.code ?? '';
  find('#failure pre').textContent = failure?.message ?? '';
  for (const [id, rows] of Object.entries(panels)) {
    find(`#${id}`).hidden = rows.length === 0;
    fill(find(`#${id} .rows`), rows.map(row));
  }
}

export function clearPanels() {
  find('#failure').hidden = true;
  find('#failure pre').textContent = '';
  find('#effects').querySelectorAll('.rows').forEach(blank);
}

function row({ tag, text, bean, note, depth, change }) {
  const body = element(
    { added: 'ins', removed: 'del' }[change] ?? 'div',
    { className: 'row' },
    change && span('unseen', change === 'added' ? 'New: ' : 'Gone: '),
    indented(
      span(
        'cell',
        tag && span(`tag ${tag.replace(' ', '-')}`, tag),
        ' ',
        dotted('text', text),
        ' ',
        note && span('note', note),
        ' ',
        dotted('bean', bean),
      ),
      depth,
    ),
  );
  return element('li', {}, body);
}
