/** Markup that is safe to put in the page as it is. */
export class Html {
  constructor(readonly markup: string) {}
}

/** What a template may hold. `false` and `undefined` render as nothing, so `${test && html`...`}` works. */
export type Content = Html | string | number | false | undefined | readonly Content[];

/** A template tag that escapes every value that is not `Html` already. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.map((part, index) => part.replace(/\n\s+/g, '\n') + markupOf(values[index])).join(''));
}

function markupOf(content: Content): string {
  if (content === false || content === undefined) return '';
  if (content instanceof Html) return content.markup;
  if (typeof content === 'object') return content.map(markupOf).join('');
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
