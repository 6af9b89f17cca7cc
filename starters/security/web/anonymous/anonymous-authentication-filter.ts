import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { AnonymousAuthenticationToken } from '../../core/authentication/trust.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';

/** Makes a visitor whom no earlier filter has recognised the anonymous caller, so that rules always have a caller. */
export class AnonymousAuthenticationFilter implements Filter {
  constructor(
    readonly principal?: unknown,
    readonly authorities?: readonly string[],
  ) {}

  doFilter(req: Request, _res: Response, chain: FilterChain): Awaitable<void> {
    exchangeOf(req).context.authentication ??= new AnonymousAuthenticationToken(this.principal, this.authorities);
    return chain();
  }
}
