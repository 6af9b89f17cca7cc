import type { ExplainedBean } from 'haricot/explain';
import type { BeanIndex } from './bean-index.js';
import { beanLink, breakable, kindBadge, placeOf } from './bean-parts.js';
import { html, type Html } from './html.js';

/** What the manual and the log call some of the framework's beans, by label. */
const EVERYDAY_NAMES: Readonly<Record<string, string[]>> = {
  'UserDetailsServiceAutoConfiguration.inMemoryUserDetailsManager': [
    'generated user',
    'generated password',
    'generated security password',
    'default user',
  ],
  'SecurityAutoConfiguration.defaultSecurityFilterChain': ['default chain', 'default filter chain'],
  'AuthenticationConfiguration.authenticationManagerBuilder': ['global manager', 'global authentication manager'],
};

export function everydayNamesOf({ label, origin }: ExplainedBean): string[] {
  return origin !== 'app' && Object.hasOwn(EVERYDAY_NAMES, label) ? EVERYDAY_NAMES[label]! : [];
}

/** A bean in the list of results, with what the page's script needs to find it and to follow a link to it. */
export function searchResult(bean: ExplainedBean, beans: BeanIndex): Html {
  const { id, name, label, type, types, location } = bean;
  const everyday = everydayNamesOf(bean);
  // In the order in which a match counts.
  const terms = [[name, label, ...everyday], [type], types, location ? [location.file] : []];
  return html`<li
    data-id="${id}"
    data-terms="${JSON.stringify(terms)}"
    data-addresses="${beans.addressesOf(bean).join(' ')}"
  >
    ${beanLink(bean, beans)} ${!bean.included && kindBadge(bean, beans)}
    <span class="place">${breakable(type)}${everyday.length > 0 && `, the ${everyday[0]}`}</span>
    ${bean.origin === 'app' && placeOf(bean)}
  </li>`;
}
