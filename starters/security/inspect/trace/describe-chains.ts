import type { ApplicationContext } from 'haricot';
import type { Authentication } from '../../core/authentication/authentication.js';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { authoritiesNamedBy } from '../../core/authorization/access-rules.js';
import { nameOf } from '../../web/chain/filter.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { SecurityContextHolderFilter } from '../../web/context/security-context-holder-filter.js';
import { ExceptionTranslationFilter } from '../../web/exceptions/exception-translation-filter.js';
import { describeObject } from './describe-object.js';
import type { TracedChain, TracedFilter } from './trace-types.js';
import type { TracedRequest } from './traced-request.js';

/** Turns the steps of a request into each filter's part. */
export function describeChains(context: ApplicationContext, traced: TracedRequest): TracedChain[] {
  const chains: TracedChain[] = [];
  let chain: SecurityFilterChain | undefined;
  let filters: TracedFilter[] = [];
  let index = -1;
  let caller: Authentication | undefined;

  for (const step of traced.steps) {
    if (step.kind === 'chain') {
      ({ chain } = step);
      const { bean } = describeObject(context, chain);
      filters = chain.filters.map((filter) => ({ name: nameOf(filter), outcome: 'not reached' }));
      chains.push({ description: chain.description, ...(bean && { bean }), filters, decisions: [] });
      index = -1;
    } else if (step.kind === 'filter') {
      const loadedLogin = step.caller && chain!.filters[index] instanceof SecurityContextHolderFilter;
      if (index >= 0 && (loadedLogin || step.caller !== caller)) filters[index]!.note = describeCaller(step.caller);
      ({ caller } = step);
      index = chain!.filters.indexOf(step.filter);
      filters[index]!.outcome = 'passed';
    } else if (step.kind === 'csrf') {
      if (traced.addedCsrfToken) filters[index]!.note = 'checked the token';
    } else if (step.kind === 'decision') {
      const { rule, granted, authorities } = step;
      const needed = rule ? [...authoritiesNamedBy(rule.access)] : [];
      chains
        .at(-1)!
        .decisions.push({ ...(rule && { rule: rule.description }), granted, needed, held: [...authorities] });
      filters[index]!.note =
        `${granted ? 'granted' : 'denied'} by ${rule?.description ?? 'default, as no rule matches'}`;
    }
  }

  const forwarded = traced.exchange?.forwarded;
  if (!chain || index < 0 || (traced.reached && !forwarded)) return chains;
  let responder = filters[index];
  if (chains.at(-1)!.decisions.at(-1)?.granted === false) {
    filters[index]!.outcome = 'refused';
    responder = filters[chain.filters.findIndex((filter) => filter instanceof ExceptionTranslationFilter)];
    if (responder) responder.note = isAuthenticated(caller) ? 'a login would not help' : 'asks for a login';
  } else if (traced.steps.at(-1)?.kind === 'csrf') responder!.note = 'found no valid CSRF token';
  if (responder) responder.outcome = forwarded ? 'forwarded' : 'answered';
  return chains;
}

function describeCaller(caller: Authentication | undefined): string {
  if (!caller) return 'forgot the caller';
  return isAuthenticated(caller) ? `the caller is ${caller.name}` : 'the caller is anonymous';
}
