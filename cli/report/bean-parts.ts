import type { ExplainedBean } from 'haricot/explain';
import { type BeanIndex, KIND_NAMES } from './bean-index.js';
import { html, type Html } from './html.js';

/** A name that may wrap between its words, rather than in the middle of one. */
export function breakable(name: string): Html {
  return html`${name.split(/(?<=[a-z])(?=[A-Z])|(?<=[./])/).map((word, index) => [index > 0 && html`<wbr />`, word])}`;
}

/** A link that selects the bean in the graph. */
export function beanLink(bean: ExplainedBean, beans: BeanIndex, text = bean.label): Html {
  return html`<a class="bean ${beans.kindOf(bean)}" href="${beans.hrefOf(bean)}">${breakable(text)}</a>`;
}

export function kindBadge(bean: ExplainedBean, beans: BeanIndex): Html {
  const kind = beans.kindOf(bean);
  return html`<span class="badge ${kind}">${KIND_NAMES[kind]}</span>`;
}

export function placeOf({ location }: Pick<ExplainedBean, 'location'>): Html | undefined {
  return location && html`<span class="place">${breakable(location.file)}:${location.line}</span>`;
}

export function conditionList({ conditions }: ExplainedBean): Html {
  const items = conditions.map(
    ({ match, reason }) =>
      html`<li>
        <span class="${match ? 'met' : 'unmet'}" role="img" aria-label="${match ? 'Met:' : 'Not met:'}"
          >${match ? '✓' : '✗'}</span
        >
        <span>${reason}</span>
      </li>`,
  );
  return html`<ul class="conditions">
    ${items}
  </ul>`;
}
