import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { type Authentication, type Filter, type FilterChain, SecurityContextHolder } from 'haricot/security';
import type { TotpPolicies } from './totp-policy.js';

interface MarkedLogin extends Authentication {
  totpUnchecked?: true;
}

/** The login step of a chain that asks for no code. It marks a copy, as a provider may give one token to several sessions. */
export function markAsUnchecked(login: Authentication): Authentication | void {
  if (login.transient) return;
  return Object.assign(Object.create(Object.getPrototypeOf(login) as object) as MarkedLogin, login, {
    totpUnchecked: true,
  });
}

/** Chains share the session. Here, a user who needs a code and logged in where none is asked for is a visitor. */
export class UncheckedLoginFilter implements Filter {
  constructor(private readonly policies: TotpPolicies) {}

  doFilter(req: Request, _res: Response, chain: FilterChain): Awaitable<void> {
    const { context } = SecurityContextHolder;
    const current = context.authentication;
    const login: MarkedLogin | undefined = current?.impersonator ?? current;
    if (!login?.totpUnchecked) return chain();
    return this.policies.wantsCode(login, req).then((wantsCode) => {
      if (wantsCode) context.authentication = undefined;
      return chain();
    });
  }
}
