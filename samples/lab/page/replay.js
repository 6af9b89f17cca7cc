import { linesOf } from './changes.js';
import { codeLine } from './code.js';
import { element, find, indented, span } from './element.js';
import { LatestRequest } from './requests.js';

const list = find('#start-steps');
const source = find('#source pre');
const phases = find('#phases');
const requests = new LatestRequest();
let view;
let current = 0;

find('#previous').onclick = () => select(current - 1);
find('#next').onclick = () => select(current + 1);
phases.onchange = () => select(view.steps.findIndex(({ phase }) => phase === phases.value));

/** Lists the steps of a start, and shows the source of the first. */
export function showReplay(started) {
  view = started;
  list.replaceChildren(...view.steps.map(stepItem));
  const names = new Set(view.steps.map(({ phase }) => phase));
  phases.replaceChildren(...[...names].map((name) => element('option', {}, name)));
  enableControls(view.steps.length > 0);
  void select(0);
}

export function clearReplay() {
  requests.cancel();
  enableControls(false);
  for (const node of [list, source, phases, find('#position')]) node.replaceChildren();
  find('#source h3').textContent = 'Source';
}

function enableControls(enabled) {
  for (const control of [find('#previous'), find('#next'), phases]) control.disabled = !enabled;
}

function stepItem({ phase, depth, text, file, line }, index) {
  const place = file && `${file.split('/').at(-1)}:${line}`;
  // The list is one tab stop, since it has hundreds of steps. Previous and Next reach them all.
  const link = place && element('button', { className: 'link', tabIndex: -1 }, place);
  const isNewPhase = phase !== view.steps[index - 1]?.phase;
  const cell = span('cell', isNewPhase && span('tag', phase), ' ', text, ' ', link);
  return element('li', { onclick: () => select(index) }, indented(cell, depth));
}

async function select(index) {
  const step = view.steps[index];
  if (!step) return;
  list.children[current]?.querySelector('button')?.setAttribute('tabindex', '-1');
  current = index;
  list.children[current].querySelector('button')?.setAttribute('tabindex', '0');
  highlight(list, index);
  phases.value = step.phase;
  find('#position').textContent = `Step ${index + 1} of ${view.steps.length}`;
  find('#source h3').textContent = step.file ? `${step.file}:${step.line}` : 'This step has no line of source.';
  requests.cancel();
  source.replaceChildren();
  if (!step.file) return;
  try {
    const text = view.files[step.file] ?? (await requests.send(`source?file=${encodeURIComponent(step.file)}`)).text;
    source.replaceChildren(...linesOf(text).map(codeLine));
    highlight(source, step.line - 1);
  } catch (error) {
    source.replaceChildren(element('span', { className: 'line' }, error.message));
  }
}

/** Marks a child as the current one, and scrolls only its pane to it. */
function highlight(pane, index) {
  pane.querySelector('[aria-current]')?.removeAttribute('aria-current');
  const child = pane.children[index];
  if (!child) return;
  child.setAttribute('aria-current', 'true');
  const top = child.offsetTop - pane.scrollTop;
  if (top < 0 || top > pane.clientHeight * 0.7) pane.scrollTop = child.offsetTop - pane.clientHeight / 3;
}
