/* global addEventListener, history, location */
import { element, find, span } from './element.js';

let boxes = [];

/** Adds the checkboxes, and keeps them and the address in step. Calls `onChange` when either changes. */
export function addTicks(switches, onChange) {
  function onchange() {
    history.pushState(null, '', addressOfTicks());
    onChange();
  }
  boxes = switches.map(({ id, label, hint, needs }) => {
    const box = element('input', { type: 'checkbox', value: id, onchange });
    if (needs) box.dataset.needs = needs;
    const name = span('name', label, ' ', element('span', { className: 'tag unused', hidden: true }, 'unused'));
    find('#switches').append(element('label', {}, box, span('', name, ' ', span('note', hint))));
    return box;
  });
  readAddress();
  addEventListener('hashchange', () => {
    readAddress();
    onChange();
  });
}

export function ticked() {
  return boxes.filter(({ checked }) => checked).map(({ value }) => value);
}

export function markUnused(unused) {
  for (const box of boxes) box.parentNode.querySelector('.unused').hidden = !unused.some(({ id }) => id === box.value);
}

function readAddress() {
  const ids = location.hash.slice(1).split(/,|%2C/i);
  for (const box of boxes) box.checked = ids.includes(box.value);
  history.replaceState(null, '', addressOfTicks());
}

/** First unticks each box whose prerequisite is not ticked. */
function addressOfTicks() {
  for (const box of boxes.filter(({ dataset }) => dataset.needs)) {
    box.disabled = !ticked().includes(box.dataset.needs);
    box.checked &&= !box.disabled;
  }
  return location.pathname + location.search + (ticked().length > 0 ? `#${ticked().join(',')}` : '');
}
