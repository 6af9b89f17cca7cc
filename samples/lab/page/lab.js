/* global history, location */
import { ask } from './ask.js';
import { showFiles } from './code.js';
import { element, find, span } from './element.js';
import { offerLogin } from './login.js';
import { showPanels } from './panels.js';

let boxes = [];
let shown;
let starts = 0;

try {
  // The URL holds the ticks, so that a combination can be reloaded and linked to.
  const ticked = location.hash.slice(1).split(',');
  boxes = (await ask('switches')).map((each) => addSwitch(each, ticked.includes(each.id)));
  await restart();
} catch (error) {
  setStatus('bad', error.message);
}

function addSwitch({ id, label, hint, needs }, checked) {
  const box = element('input', { type: 'checkbox', value: id, checked, onchange: restart });
  if (needs) box.dataset.needs = needs;
  find('#switches').append(element('label', {}, box, span('', span('name', label), ' ', span('note', hint))));
  return box;
}

async function restart() {
  for (const box of boxes.filter(({ dataset }) => dataset.needs)) {
    box.disabled = !boxes.some(({ value, checked }) => checked && value === box.dataset.needs);
    box.checked &&= !box.disabled;
  }
  const ticked = boxes.filter(({ checked }) => checked).map(({ value }) => value);
  history.replaceState(null, '', ticked.length > 0 ? `#${ticked.join(',')}` : location.pathname);

  const start = ++starts;
  setStatus('', 'Starting…', true);
  try {
    const view = await ask('experiments', { ticked, previous: shown });
    if (start !== starts) return;
    showFiles(view.files);
    showPanels(view);
    offerLogin(view);
    setStatus(view.failure ? 'bad' : 'good', summaryOf(view));
    shown = view.id;
  } catch (error) {
    if (start === starts) setStatus('bad', error.message);
  }
}

function summaryOf({ failure, panels }) {
  if (failure) return 'The app could not start.';
  if (!shown) return 'Started. Each tick starts it again.';
  const changed = Object.keys(panels).filter((id) => panels[id].some(({ change }) => change));
  return changed.length > 0
    ? `Restarted. Changed: ${changed.join(', ')}.`
    : 'Restarted. Haricot set up the same as before.';
}

function setStatus(tone, text, busy = false) {
  Object.assign(find('#status'), { className: tone, textContent: text });
  find('main').ariaBusy = String(busy);
}
