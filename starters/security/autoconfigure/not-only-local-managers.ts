import type { Condition } from 'haricot';
import { WebSecurityConfigurerAdapter } from '../config/web/web-security-configurer-adapter.js';

/** Where every adapter has a local manager, the generated password would log nobody in. */
export const notOnlyLocalManagers: Condition = (context) => {
  const beans = context.beansOfType(WebSecurityConfigurerAdapter);
  return beans.length > 0 && beans.every(({ type }) => WebSecurityConfigurerAdapter.hasLocalManager(type as object))
    ? { match: false, reason: 'every WebSecurityConfigurerAdapter overrides configureAuthentication', beans }
    : { match: true, reason: 'no WebSecurityConfigurerAdapter replaces the global manager for all' };
};
