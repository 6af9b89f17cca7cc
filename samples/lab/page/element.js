/* global document */

export const find = (selector) => document.querySelector(selector);

/** Creates an element. A child that is a string becomes a text node, so nothing on the page is ever parsed as HTML. */
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat().filter(Boolean));
  return node;
}

export const span = (className, ...children) => element('span', { className }, ...children);

/** Text such as `App.users`, which may wrap after a dot. */
export const dotted = (className, text) =>
  text &&
  span(
    className,
    text.split(/(?<=\.)/).flatMap((part) => [part, element('wbr')]),
  );

/** Replaces an element's content. */
export function fill(node, children) {
  node.style.minHeight = '';
  node.replaceChildren(...children);
}

/** Removes an element's content and keeps its height, so that the page does not jump until it is filled again. */
export function blank(node) {
  node.style.minHeight = `${node.offsetHeight}px`;
  node.replaceChildren();
}

export function indented(node, depth = 0) {
  node.style.setProperty('--depth', depth);
  node.classList.toggle('nested', depth > 0);
  return node;
}
