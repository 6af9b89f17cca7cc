import type { ExplainedBean } from 'haricot/explain';
import type { BeanIndex } from './bean-index.js';
import { beanLink, breakable, conditionList, kindBadge, placeOf } from './bean-parts.js';
import { type Content, html, type Html } from './html.js';
import { everydayNamesOf } from './search-result.js';

/** The details of one bean, hidden until it is selected. */
export function beanDetails(bean: ExplainedBean, beans: BeanIndex): Html {
  const configuration = beans.get(bean.declaredIn);
  const [everydayName] = everydayNamesOf(bean);
  const fact = (name: string, value: Content): Content =>
    value &&
    html`<dt>${name}</dt>
      <dd>${value}</dd>`;
  const related = (title: string, others: ExplainedBean[]): Content =>
    others.length > 0 &&
    html`<h4>${title}</h4>
      <ul class="beans">
        ${others.map((other) => html`<li>${beanLink(other, beans)} ${other.origin === 'app' && placeOf(other)}</li>`)}
      </ul>`;

  return html`<article id="about-${bean.id}" hidden>
    <p>${kindBadge(bean, beans)} ${bean.primary && html`<span class="badge">Primary</span>`}</p>
    <h3 tabindex="-1">${breakable(bean.name)}</h3>
    <dl>
      ${fact('Known as', everydayName && `the ${everydayName}`)} ${fact('Type', breakable(bean.type))}
      ${fact('Also a', bean.types.filter((type) => type !== bean.type).join(', '))} ${fact('Place', placeOf(bean))}
      ${fact('Declared in', configuration && beanLink(configuration, beans))} ${fact('Origin', bean.origin)}
      ${fact('Scope', bean.scope)}
    </dl>
    ${
      bean.skipped &&
      html`<h4>Why it is left out</h4>
        <p>${bean.skipped.reason}</p>`
    }
    ${related('Because of', beans.getAll(bean.skipped?.because))}
    ${related('Makes these back off', beans.displacedBy(bean))}
    ${
      bean.conditions.length > 0 &&
      html`<h4>Conditions</h4>
        ${conditionList(bean)}`
    }
    ${related('Uses', beans.dependenciesOf(bean))} ${related('Used by', beans.usersOf(bean))}
    ${related('Declares', beans.declaredBy(bean))}
  </article>`;
}
