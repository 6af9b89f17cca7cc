import type { ExplainedBean } from 'haricot/explain';
import type { BeanIndex } from './bean-index.js';
import { beanLink, conditionList, placeOf } from './bean-parts.js';
import { type Content, html, type Html } from './html.js';

/** Each bean that has conditions, grouped by their outcome. */
export function conditionsTable(beans: BeanIndex): Html {
  const conditional = beans.all.filter(({ conditions }) => conditions.length > 0);
  if (conditional.length === 0) return html`<p class="hint">No bean has a condition.</p>`;

  const row = (bean: ExplainedBean): Html =>
    html`<div class="row">
      <div>
        ${beanLink(bean, beans)}
        ${!bean.included && beans.declaredBy(bean).map((declared) => html`<p class="note">and so ${beanLink(declared, beans, declared.name)}</p>`)}
      </div>
      <div>
        ${conditionList(bean)}
        ${beans.causesOf(bean).map((cause) => html`<p class="because">Because of ${beanLink(cause, beans)} ${placeOf(cause)}</p>`)}
      </div>
    </div>`;
  const group = (title: string, members: ExplainedBean[], open = false): Content =>
    members.length > 0 &&
    html`<details class="card" ${open && 'open'}>
      <summary>${title} <small>${members.length}</small></summary>
      ${members.map(row)}
    </details>`;

  const isForTheApp = (bean: ExplainedBean): boolean => beans.causesOf(bean).some(({ origin }) => origin === 'app');
  const backedOff = conditional
    .filter((bean) => beans.kindOf(bean) === 'backed-off')
    .sort((a, b) => Number(isForTheApp(b)) - Number(isForTheApp(a)));
  const skipped = conditional.filter((bean) => beans.kindOf(bean) === 'skipped');
  const matched = conditional.filter(({ included }) => included);
  return html`${group('Backed off for another bean', backedOff, true)} ${group('Skipped for another reason', skipped)}
  ${group('Matched', matched)}`;
}
