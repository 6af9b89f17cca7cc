import type { SectionContributor } from 'haricot';
import { describeSecurity } from '../inspect/security-sections.js';
import { FilterChainProxy } from '../web/chain/filter-chain-proxy.js';
import { AuthenticationConfiguration } from './authentication-configuration.js';

/** Gives `inspect/` the global manager, whose configuration class it may not import. */
export const securitySections: SectionContributor = async (context, beanOf) => {
  const manager = await context.getBean(AuthenticationConfiguration).getAuthenticationManager();
  return describeSecurity(context.getBean(FilterChainProxy).chains, manager, beanOf);
};
