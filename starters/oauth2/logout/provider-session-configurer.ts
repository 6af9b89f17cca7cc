import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import {
  AbstractHttpConfigurer,
  type Filter,
  type FilterChain,
  type HttpSecurity,
  LogoutConfigurer,
  SecurityContextHolder,
  SecurityContextHolderFilter,
} from 'haricot/security';
import { httpSessionOf } from 'haricot/session';
import { grantOf, removeGrant } from '../tokens/grants.js';
import type { ProviderLogouts } from './back-channel-logout.js';

/** Logs out a session that its provider has ended. The request goes on as anonymous. */
class OidcSessionFilter implements Filter {
  constructor(private readonly logouts: ProviderLogouts) {}

  doFilter(req: Request, _res: Response, chain: FilterChain): Awaitable<void> {
    const { authentication } = SecurityContextHolder.context;
    const grant = this.logouts.isEnabled && authentication ? grantOf(req, authentication.name) : undefined;
    if (grant?.sub === undefined) return chain();
    return this.logouts.hasEnded(grant).then(async (hasEnded) => {
      if (hasEnded) {
        await req.logout();
        await httpSessionOf(req).invalidate();
        SecurityContextHolder.context.authentication = undefined;
      }
      return chain();
    });
  }
}

/** Applies to every chain, because chains share a session's login. */
export class ProviderSessionConfigurer extends AbstractHttpConfigurer {
  constructor(private readonly logouts: ProviderLogouts) {
    super();
  }

  override init(http: HttpSecurity): void {
    // A logout may keep the session.
    http.getConfigurer(LogoutConfigurer)?.addLogoutHandler((req, _res, login) => removeGrant(req, login?.name));
  }

  override configure(http: HttpSecurity): void {
    http.addFilterAfter(new OidcSessionFilter(this.logouts), SecurityContextHolderFilter);
  }
}
