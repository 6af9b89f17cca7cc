import type { Authentication } from '../../core/authentication/authentication.js';
import type { AuthorizationRule } from '../authorization/authorization-rule.js';
import type { DeferredCsrfToken } from '../csrf/deferred-csrf-token.js';
import type { Filter } from './filter.js';
import type { SecurityFilterChain } from './security-filter-chain.js';

/** One thing that happened to a request on its way through the filters. */
export type TraceStep =
  | { readonly kind: 'chain'; readonly chain: SecurityFilterChain }
  | { readonly kind: 'filter'; readonly filter: Filter; readonly caller: Authentication | undefined }
  | {
      readonly kind: 'decision';
      /** None where no rule matched. */
      readonly rule: AuthorizationRule | undefined;
      readonly granted: boolean;
      readonly caller: Authentication;
      readonly authorities: readonly string[];
    }
  // The CSRF filter is about to check the request against this token.
  | { readonly kind: 'csrf'; readonly token: DeferredCsrfToken }
  | { readonly kind: 'routes' };

/** Is told each step of one request. */
export type RequestTrace = (step: TraceStep) => void;
