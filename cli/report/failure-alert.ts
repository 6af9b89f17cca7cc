import type { Explanation } from 'haricot/explain';
import type { BeanIndex } from './bean-index.js';
import { beanLink, placeOf } from './bean-parts.js';
import { html, type Html } from './html.js';

/** Why the app could not start, where, and in which beans. The message holds the fix. */
export function failureAlert(failure: NonNullable<Explanation['failure']>, beans: BeanIndex): Html {
  const failed = beans.getAll(failure.beans);
  return html`<div class="alert">
    <h2>The app could not start <code>${failure.code}</code></h2>
    <pre>${failure.message}</pre>
    ${failure.location && html`<p class="where">Thrown at ${placeOf(failure)}</p>`}
    ${
      failed.length > 0 &&
      html`<p class="where">Failed: ${failed.map((bean, index) => [index > 0 && ', ', beanLink(bean, beans)])}</p>`
    }
  </div>`;
}
