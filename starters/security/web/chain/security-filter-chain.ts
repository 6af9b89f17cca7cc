import type { Request, Response } from 'express';
import { HaricotError, type Awaitable, type BeanType } from 'haricot';
import { SecurityContextHolder } from '../../core/context/security-context-holder.js';
import type { RequestMatcher } from '../matchers/request-matcher.js';
import { exchangeOf, type Exchange } from './exchange.js';
import type { Filter, FilterChain } from './filter.js';
import { runFilter } from './run-filter.js';

/**
 * The filters for some requests. `HttpSecurity.build()` creates one, and a bean of this type replaces the default chain.
 *
 * @example
 * ```ts
 * @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
 * chain(http: HttpSecurity) {
 *   return http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated()).formLogin().build();
 * }
 * ```
 */
export class SecurityFilterChain {
  readonly #sharedObjects: ReadonlyMap<BeanType, unknown>;
  /** Haricot's own filters keep the contract of a filter, so a request is spared the guards around the others. */
  readonly #builtIn: readonly boolean[];

  /** @internal */
  constructor(
    readonly matcher: RequestMatcher,
    readonly filters: readonly Filter[],
    sharedObjects: ReadonlyMap<BeanType, unknown> = new Map(),
    isBuiltIn: (filter: Filter) => boolean = () => false,
  ) {
    this.#sharedObjects = sharedObjects;
    this.#builtIn = filters.map(isBuiltIn);
  }

  get description(): string {
    return this.matcher.description;
  }

  /** What the chain's configurers shared, such as its `AuthenticationManager`. */
  getSharedObject<T>(type: BeanType<T>): T | undefined {
    return this.#sharedObjects.get(type) as T | undefined;
  }

  /** @internal */
  run(req: Request, res: Response, exchange: Exchange, after: FilterChain): Awaitable<void> {
    const { filters } = this;
    const { trace, context } = exchange;
    // Each filter gets its own continuation: with a shared counter, one that goes on twice would skip the next.
    const from = (index: number): Awaitable<void> => {
      const filter = filters[index];
      if (!filter) return after();
      trace?.({ kind: 'filter', filter, caller: context.authentication });
      if (this.#builtIn[index]) return filter.doFilter(req, res, () => from(index + 1)) as Awaitable<void>;
      // A filter may go on from a library's own queue, and so in the context of another request.
      return runFilter(filter, req, res, () => SecurityContextHolder.run(context, () => from(index + 1)));
    };
    exchange.chain = this;
    context.authentication = undefined;
    trace?.({ kind: 'chain', chain: this });
    return from(0);
  }
}

/** A shared object of the chain that is handling this request. */
export function sharedObjectOf<T>(req: Request, type: BeanType<T>): T {
  const object = exchangeOf(req).chain?.getSharedObject(type);
  if (object !== undefined) return object;
  throw new HaricotError('OUTSIDE_SECURITY', `this request has no chain with a ${type.name}`, {
    action: 'Let a SecurityFilterChain cover its path: not ignoring(), but permitAll() if it is public.',
  });
}

/** The chain that took this request, with the shared objects of its configurers. */
export function chainOf(req: Request): SecurityFilterChain | undefined {
  return exchangeOf(req).chain;
}
