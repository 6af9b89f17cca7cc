import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { responseHooksOf } from 'haricot/web';
import type { Filter, FilterChain } from '../chain/filter.js';
import type { HeaderWriter } from './header-writers.js';

/** Adds the security headers to every response. It does so last, so a route's own headers can be respected. */
export class HeaderWriterFilter implements Filter {
  constructor(readonly writers: readonly HeaderWriter[]) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    responseHooksOf(res).beforeHeaders(() => {
      for (const write of this.writers) write(req, res);
    });
    return chain();
  }
}
