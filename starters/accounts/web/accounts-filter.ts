import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import type { Filter, FilterChain, SelfDescription } from 'haricot/security';
import { PageExchange, type Site } from './page-exchange.js';

/** Handlers by endpoint, such as `POST /signup`. */
export type Endpoints = Readonly<Record<string, (exchange: PageExchange, chain: FilterChain) => Awaitable<unknown>>>;

/** Serves some of the account pages. Like Express, it ignores letter case and a final slash. */
export class AccountsFilter implements Filter {
  readonly #endpoints: Map<string, Endpoints[string]>;

  constructor(
    endpoints: Endpoints,
    private readonly site: Site,
    private readonly description: SelfDescription = {},
  ) {
    this.#endpoints = new Map(Object.entries(endpoints));
  }

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    const path = req.path.toLowerCase().replace(/\/$/, '');
    const handle = this.#endpoints.get(`${req.method === 'HEAD' ? 'GET' : req.method} ${path}`);
    return handle ? handle(new PageExchange(req, res, this.site), chain) : chain();
  }

  describe(): SelfDescription {
    return { endpoints: [...this.#endpoints.keys()], ...this.description };
  }
}
