import type { Request, Response } from 'express';
import { andThen, type Awaitable } from 'haricot';
import { httpSessionOf, type HttpSession } from 'haricot/session';
import { copyDecoded } from '../../core/context/deep-copy.js';
import { exchangeOf } from '../chain/exchange.js';
import type { Filter, FilterChain } from '../chain/filter.js';
import { LogoutRoutine } from '../logout/logout-routine.js';
import { HttpSessionSecurityContextRepository, type SecurityContextRepository } from './security-context-repository.js';

/** Puts the login of an earlier request into the security context, and makes `req.session = null` a logout. */
export class SecurityContextHolderFilter implements Filter {
  constructor(readonly repository: SecurityContextRepository) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    const exchange = exchangeOf(req);
    // V8 allocates a function that is assigned straight to a property in the old generation, with the request that it holds.
    const logOut: HttpSession['onDiscard'] = () =>
      exchange.chain?.getSharedObject(LogoutRoutine)?.logOutAtOnce(req, res);
    httpSessionOf(req).onDiscard = logOut;
    return andThen(this.repository.load(req), (authentication) => {
      if (!authentication) return chain();
      const isDecoded = this.repository.constructor === HttpSessionSecurityContextRepository;
      if (isDecoded) exchange.context.adopt(copyDecoded(authentication));
      else exchange.context.authentication = authentication;
      return chain();
    });
  }
}
