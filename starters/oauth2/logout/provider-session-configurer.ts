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
import { OAuth2AuthenticationToken } from '../login/oauth2-user.js';
import { type Grant, grantOf, type Grants, keepGrant, removeGrant } from '../tokens/grants.js';
import type { ProviderLogouts } from './back-channel-logout.js';

/** Gives a completed login its parked grant, and logs out a session that its provider has ended. */
class OAuth2SessionFilter implements Filter {
  constructor(
    private readonly logouts: ProviderLogouts,
    private readonly grants: Grants,
  ) {}

  doFilter(req: Request, _res: Response, chain: FilterChain): Awaitable<void> {
    const login = SecurityContextHolder.context.authentication;
    if (!login) return chain();
    const grant = grantOf(req, login.name);
    const id = login instanceof OAuth2AuthenticationToken ? login.grantId : undefined;
    if (id !== undefined && id !== grant?.id) return this.adopt(req, id, login.name).then(chain);
    return grant && this.logouts.isEnabled ? this.check(req, grant).then(chain) : chain();
  }

  private async adopt(req: Request, id: string, username: string): Promise<void> {
    const parked = await this.grants.findParked(id);
    if (parked) keepGrant(req, { ...parked, username });
    if (this.logouts.isEnabled) await this.check(req, parked);
  }

  /** Without its grant, a login could outlast a logout at the provider. The request goes on as anonymous. */
  private async check(req: Request, grant: Grant | undefined): Promise<void> {
    if (grant && (grant.sub === undefined || !(await this.logouts.hasEnded(grant)))) return;
    await req.logout();
    await httpSessionOf(req).invalidate();
    SecurityContextHolder.context.authentication = undefined;
  }
}

/** Applies to every chain, because chains share a session's login. */
export class ProviderSessionConfigurer extends AbstractHttpConfigurer {
  constructor(
    private readonly logouts: ProviderLogouts,
    private readonly grants: Grants,
  ) {
    super();
  }

  override init(http: HttpSecurity): void {
    // A logout may keep the session.
    http.getConfigurer(LogoutConfigurer)?.addLogoutHandler((req, _res, login) => removeGrant(req, login?.name));
  }

  override configure(http: HttpSecurity): void {
    http.addFilterAfter(new OAuth2SessionFilter(this.logouts, this.grants), SecurityContextHolderFilter);
  }
}
