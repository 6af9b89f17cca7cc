/* global document */
// Zooms and pans the drawing, and switches between its views.

const READABLE_SCALE = 0.7;
const SCROLLBAR = 20;
const canvas = document.getElementById('canvas');
let scale = 1;

export const shownView = () => canvas.querySelector('[data-view]:not([hidden])');
const shownSvg = () => shownView().querySelector('svg');

/** Zooms around a fixed point of the canvas: by default, its centre. */
function zoomTo(wanted, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
  const svg = shownSvg();
  const next = Math.min(2, Math.max(0.05, wanted));
  const left = ((canvas.scrollLeft + x) * next) / scale - x;
  const top = ((canvas.scrollTop + y) * next) / scale - y;
  scale = next;
  svg.setAttribute('width', Math.floor(svg.viewBox.baseVal.width * scale));
  svg.setAttribute('height', Math.floor(svg.viewBox.baseVal.height * scale));
  canvas.scrollTo(left, top);
}

function scaleToFit() {
  const { width, height } = shownSvg().viewBox.baseVal;
  return Math.min(1.25, canvas.clientWidth / width, canvas.clientHeight / height);
}

/** Scrolls the canvas, and not the page, so that a node is visible. */
export function reveal(node) {
  if (scale < READABLE_SCALE) zoomTo(READABLE_SCALE);
  const [box, frame] = [node.getBoundingClientRect(), canvas.getBoundingClientRect()];
  if (box.left < frame.left || box.right > frame.right)
    canvas.scrollLeft += box.x + box.width / 2 - frame.x - frame.width / 2;
  if (box.top < frame.top || box.bottom > frame.bottom)
    canvas.scrollTop += box.y + box.height / 2 - frame.y - frame.height / 2;
}

export function showView(name) {
  for (const view of canvas.children) view.hidden = view.dataset.view !== name;
  for (const button of document.querySelectorAll('[data-show]')) button.ariaPressed = button.dataset.show === name;
  // A drawing that is too tall to be legible when fitted is scaled to the canvas's width, and scrolls.
  const scaleToWidth = Math.min(1, (canvas.clientWidth - SCROLLBAR) / shownSvg().viewBox.baseVal.width);
  zoomTo(scaleToFit() >= READABLE_SCALE ? scaleToFit() : Math.max(READABLE_SCALE, scaleToWidth));
  canvas.scrollTo(0, 0);
  const first = shownView().querySelector('.node.failed') ?? shownView().querySelector('.node.own');
  if (first) reveal(first);
}

document.getElementById('zoom-in').addEventListener('click', () => zoomTo(scale * 1.25));
document.getElementById('zoom-out').addEventListener('click', () => zoomTo(scale / 1.25));
document.getElementById('zoom-fit').addEventListener('click', () => zoomTo(scaleToFit()));

// A pinch on a touchpad arrives as a wheel event with the control key.
canvas.addEventListener('wheel', (event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  const { x, y } = canvas.getBoundingClientRect();
  zoomTo(scale * Math.exp(-event.deltaY / 300), event.clientX - x, event.clientY - y);
});

canvas.addEventListener('pointerdown', (event) => {
  const onBackground = event.target !== canvas && !event.target.closest('.node');
  if (onBackground && event.pointerType === 'mouse' && event.button === 0) canvas.setPointerCapture(event.pointerId);
});
canvas.addEventListener('pointermove', (event) => {
  if (canvas.hasPointerCapture(event.pointerId)) canvas.scrollBy(-event.movementX, -event.movementY);
});
