import { withChanges } from './changes.js';
import { clearFiles, showFiles } from './code.js';
import { find } from './element.js';
import { clearLogin, offerLogin } from './login.js';
import { clearPanels, showPanels } from './panels.js';
import { clearReplay, showReplay } from './replay.js';
import { LatestRequest, request } from './requests.js';
import { addTicks, markUnused, ticked } from './ticks.js';

const starts = new LatestRequest();
/** The latest view that the page showed, and the one before. The server keeps neither. */
let shown;
let before;

await load();

async function load() {
  setStatus('', 'Starting…', true);
  try {
    addTicks(await request('switches'), restart);
  } catch (error) {
    return showError(error, load);
  }
  return restart();
}

async function restart() {
  // Nothing that belongs to other ticks may stay on the page, however long this start takes.
  for (const clear of [clearFiles, clearPanels, clearLogin, clearReplay]) clear();
  markUnused([]);
  setStatus('', 'Starting…', true);
  try {
    const view = await starts.send('experiments', { ticked: ticked() });
    before = shown;
    show(view);
    offerLogin(view, show);
  } catch (error) {
    showError(error, restart);
  }
}

function show(view) {
  shown = view;
  const { files, panels } = withChanges(view, before);
  showFiles(files);
  showPanels(panels, view.failure);
  showReplay(view);
  markUnused(view.unused);
  if (view.failure) return setStatus('bad', 'The app could not start.');
  const unused = view.unused.map(({ name }) => name).join(', ');
  setStatus('good', summaryOf(panels) + (unused && ` Unused: ${unused}.`));
}

function summaryOf(panels) {
  if (!before) return 'Started. Each tick starts it again.';
  if (before.failure) return 'The app now starts.';
  const changed = Object.keys(panels).filter((id) => panels[id].some(({ change }) => change));
  return changed.length > 0
    ? `Restarted. Changed: ${changed.join(', ')}.`
    : 'Restarted. Haricot set up the same as before.';
}

function showError({ message }, retry) {
  setStatus('bad', message);
  Object.assign(find('#retry'), { hidden: false, onclick: retry });
}

function setStatus(tone, text, busy = false) {
  Object.assign(find('#status'), { className: tone, textContent: text });
  find('#retry').hidden = true;
  find('main').ariaBusy = String(busy);
}
