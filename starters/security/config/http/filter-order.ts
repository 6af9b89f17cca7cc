import { HaricotError, type Class } from 'haricot';
import { AnonymousAuthenticationFilter } from '../../web/anonymous/anonymous-authentication-filter.js';
import { AuthorizationFilter } from '../../web/authorization/authorization-filter.js';
import { BasicAuthenticationFilter } from '../../web/basic/basic-authentication-filter.js';
import { BearerTokenAuthenticationFilter } from '../../web/bearer/bearer-token-authentication-filter.js';
import { nameOf, type Filter } from '../../web/chain/filter.js';
import { SecurityContextHolderFilter } from '../../web/context/security-context-holder-filter.js';
import { CorsFilter } from '../../web/cors/cors-filter.js';
import { CsrfFilter } from '../../web/csrf/csrf-filter.js';
import { ExceptionTranslationFilter } from '../../web/exceptions/exception-translation-filter.js';
import { DefaultLoginPageGeneratingFilter } from '../../web/form-login/default-login-page-generating-filter.js';
import { UsernamePasswordAuthenticationFilter } from '../../web/form-login/username-password-authentication-filter.js';
import { HeaderWriterFilter } from '../../web/headers/header-writers.js';
import { DefaultLogoutPageGeneratingFilter } from '../../web/logout/default-logout-page-generating-filter.js';
import { LogoutFilter } from '../../web/logout/logout-filter.js';
import { RememberMeAuthenticationFilter } from '../../web/remember-me/remember-me-authentication-filter.js';
import {
  ConcurrentSessionFilter,
  ForceEagerSessionCreationFilter,
  SessionManagementFilter,
} from '../../web/session/session-filters.js';
import { LoginThrottlingFilter } from '../../web/throttling/login-throttling-filter.js';
import { HttpsRedirectFilter } from '../../web/transport/https-redirect-filter.js';

/** Spring's order. A place exists whether or not a chain has that filter. */
const ORDER: readonly Class<Filter>[] = [
  ForceEagerSessionCreationFilter,
  HttpsRedirectFilter,
  SecurityContextHolderFilter,
  HeaderWriterFilter,
  CorsFilter,
  CsrfFilter,
  LoginThrottlingFilter,
  LogoutFilter,
  UsernamePasswordAuthenticationFilter,
  DefaultLoginPageGeneratingFilter,
  DefaultLogoutPageGeneratingFilter,
  ConcurrentSessionFilter,
  BearerTokenAuthenticationFilter,
  BasicAuthenticationFilter,
  RememberMeAuthenticationFilter,
  AnonymousAuthenticationFilter,
  SessionManagementFilter,
  ExceptionTranslationFilter,
  AuthorizationFilter,
];

const STEP = 100;

export function isBuiltIn(filter: Filter): boolean {
  return ORDER.includes(filter.constructor as Class<Filter>);
}

/** Whether the filter runs the `doFilter` of a built-in one, as a subclass does that has not overridden it. */
export function inheritsDoFilter(filter: Filter): boolean {
  return !isBuiltIn(filter) && ORDER.some((type) => (type.prototype as Filter).doFilter === filter.doFilter);
}

/** The filters of one chain. Of two in one place, the one added first runs first. */
export class OrderedFilters {
  private readonly places = new Map<unknown, number>(ORDER.map((type, index) => [type, index * STEP]));
  private readonly entries: { filter: Filter; place: number }[] = [];

  get sorted(): Filter[] {
    return this.entries.toSorted((a, b) => a.place - b.place).map(({ filter }) => filter);
  }

  /** The one that was added last. */
  get last(): Filter | undefined {
    return this.entries.at(-1)?.filter;
  }

  /** @param identity what later filters name to stand beside this one: its class, or the middleware itself */
  add(filter: Filter, identity: unknown, beside: unknown, offset: -1 | 0 | 1): void {
    const place = this.placeOf(beside, filter) + offset;
    this.entries.push({ filter, place });
    if (!this.places.has(identity) && identity !== Object) this.places.set(identity, place);
  }

  private placeOf(beside: unknown, filter: Filter): number {
    for (let type = beside; type; type = Object.getPrototypeOf(type)) {
      const place = this.places.get(type);
      if (place !== undefined) return place;
    }
    const name = (beside as { name?: string } | undefined)?.name ?? String(beside);
    throw new HaricotError('UNKNOWN_FILTER_ORDER', `the filter ${nameOf(filter)} has no place, as ${name} has none`, {
      action: `Use addFilterBefore, addFilterAfter or addFilterAt with a filter that was added before, or with one of:\n${ORDER.map((type) => type.name).join(', ')}.`,
    });
  }
}
