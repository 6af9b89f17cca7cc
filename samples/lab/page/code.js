/* global getSelection, navigator */
import { blank, element, fill, find, span } from './element.js';

const TOKEN =
  /(^\s*(?:\/\/|\/?\*).*|'[^']*'|@\w+|\b(?:async|await|class|const|from|if|import|new|return|throw)\b|\b[A-Z]\w+)/;

/** The imports are folded away, unless the reader has opened them. */
let open = false;

export function showFiles(files) {
  fill(find('#files'), files.map(fileCard));
}

export function clearFiles() {
  open = find('#files details')?.open ?? open;
  blank(find('#files'));
}

function fileCard({ name, text, rows }) {
  const lines = rows.map(codeLine);
  const imports = lines.splice(0, rows.findLastIndex(({ text }) => text.includes(" from '")) + 1);
  if (imports.length > 0) imports.push(lines.shift());
  return element(
    'div',
    { className: 'card file' },
    element('div', { className: 'bar' }, element('h3', {}, name), copyControls(name, text)),
    imports.length > 0 && element('details', { open }, element('summary', {}, 'imports'), element('pre', {}, imports)),
    element('pre', {}, lines),
  );
}

function copyControls(name, text) {
  const result = element('span', { className: 'note', role: 'status' });
  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      result.textContent = name === 'app.ts' ? 'Copied, with its imports.' : 'Copied. Save it beside app.ts.';
    } catch {
      const card = result.closest('.file');
      const parts = card.querySelectorAll('pre');
      card.querySelector('details')?.setAttribute('open', '');
      const last = parts[parts.length - 1];
      getSelection().setBaseAndExtent(parts[0], 0, last, last.childNodes.length);
      result.textContent = 'The browser refused. Copy the selected text.';
    }
  }
  return [result, element('button', { onclick: copy, ariaLabel: `Copy ${name}` }, 'Copy')];
}

export function codeLine({ text, change }, index) {
  const tokens = text.split(TOKEN).map((part, position) => (position % 2 ? span(kindOf(part), part) : part));
  const node = element(change ? 'ins' : 'span', { className: 'line' }, tokens, '\n');
  node.dataset.number = index + 1;
  return node;
}

function kindOf(token) {
  if (/^\s*[/*]/.test(token)) return 'comment';
  if (token.startsWith("'")) return 'string';
  if (token.startsWith('@')) return 'decorator';
  return /^[A-Z]/.test(token) ? 'type' : 'keyword';
}
