import type { Request, Response } from 'express';
import type { ApplicationEventPublisher, Logger } from 'haricot';
import { factorsOf, withFactors } from 'haricot/mfa';
import {
  AuthenticationException,
  AuthenticationServiceException,
  AuthenticationSwitchUserEvent,
  SecurityContextHolder,
  SessionRegistry,
  switchLogin,
  SwitchUserAuthenticationToken,
  type Authentication,
  type UserDetails,
} from 'haricot/security';
import { httpSessionOf } from 'haricot/session';
import type { SwitchPolicy } from './switch-policy.js';

/** The authority that an impersonation has beside those of its target. */
export const ROLE_PREVIOUS_ADMINISTRATOR = 'ROLE_PREVIOUS_ADMINISTRATOR';

const STATE = 'impersonation';
/** What express-session, and Haricot on top of it, keep among the app's properties. */
const RESERVED = ['cookie', 'haricot'];

/** What the session holds during an impersonation. Stored sessions have these names, so they can never change. */
interface State {
  readonly targetRevocations: number;
  readonly targetAuthorities: readonly string[];
  readonly reloadsAdmin: boolean;
  /** The administrator's `req.session`, which is put back at the end. */
  readonly properties: Readonly<Record<string, unknown>>;
}

/** Starts, checks and ends the impersonations of one chain. */
export class Impersonations {
  constructor(
    readonly policy: SwitchPolicy,
    private readonly supervisor: string,
    private readonly events: ApplicationEventPublisher,
    private readonly logger: Logger,
  ) {}

  /** Resolves to a function that makes the switch, or rejects with the reason why the user cannot be impersonated. */
  async prepare(
    req: Request,
    admin: Authentication,
    username: string,
    reloadsAdmin: boolean,
  ): Promise<(res: Response) => Promise<Authentication>> {
    const found = await this.policy.loadTarget(admin, username);
    if (SecurityContextHolder.context.dryRun) return () => Promise.resolve(this.#loginOf(req, found, admin));
    // Counted under the stored spelling, and before the load that counts, so that no revocation falls in between.
    const targetRevocations = await revocationsOf(req, found.username);
    const target = await this.policy.loadTarget(admin, found.username);
    const login = this.#loginOf(req, target, admin);
    return async (res) => {
      const properties = Object.fromEntries(Object.entries(req.session).filter(([key]) => !RESERVED.includes(key)));
      const state: State = { targetRevocations, targetAuthorities: [...target.authorities], reloadsAdmin, properties };
      // First, so that there is no impersonation that the audit trail has failed to record.
      await this.events.publishEvent(new AuthenticationSwitchUserEvent(admin, login, 'start'));
      await switchLogin(req, res, login, () => httpSessionOf(req).set(STATE, state));
      this.logger.info(`${admin.name} started impersonating ${login.name}`);
      return login;
    };
  }

  /** The login to return to, with no more than the administrator still has; `undefined` if there is none. */
  async administratorOf(req: Request, { source }: SwitchUserAuthenticationToken): Promise<Authentication | undefined> {
    const state = stateOf(req);
    return state?.reloadsAdmin ? this.policy.reload(source) : state && source;
  }

  /** Whether neither account has lost anything since the start, and the target's sessions have not been ended. */
  async isIntact(req: Request, login: SwitchUserAuthenticationToken, admin: Authentication): Promise<boolean> {
    const { targetRevocations, targetAuthorities } = stateOf(req)!;
    if (admin.authorities.length < login.source.authorities.length) return false;
    if ((await revocationsOf(req, login.name)) !== targetRevocations) return false;
    try {
      const { authorities } = await this.policy.loadTarget(admin, login.name);
      return targetAuthorities.every((authority) => authorities.includes(authority));
    } catch (error) {
      if (isRefusal(error)) return false;
      throw error;
    }
  }

  async end(
    req: Request,
    res: Response,
    login: Authentication,
    admin: Authentication,
    reason: 'exit' | 'revoked',
  ): Promise<void> {
    const { properties } = stateOf(req)!;
    await switchLogin(req, res, admin, () => Object.assign(req.session, properties));
    this.logger.info(`${admin.name} stopped impersonating ${login.name} (${reason})`);
    await this.events.publishEvent(new AuthenticationSwitchUserEvent(login, admin, reason));
  }

  #loginOf(req: Request, target: UserDetails, admin: Authentication): Authentication {
    const fields = {
      principal: target,
      authorities: [...target.authorities, ROLE_PREVIOUS_ADMINISTRATOR],
      details: { remoteAddress: req.ip },
    };
    const login = new SwitchUserAuthenticationToken(fields, admin, this.supervisor).withoutCredentials();
    // The person at the browser has proved the administrator's factors, at the times when they did.
    return withFactors(login, Object.fromEntries(factorsOf(admin)));
  }
}

/** Tells a refusal from a user store that is down. */
export function isRefusal(error: unknown): error is AuthenticationException {
  return error instanceof AuthenticationException && !(error instanceof AuthenticationServiceException);
}

function stateOf(req: Request): State | undefined {
  return httpSessionOf(req).get(STATE) as State | undefined;
}

function revocationsOf(req: Request, username: string): Promise<number> {
  return new SessionRegistry(httpSessionOf(req).store).countRevocations(username);
}
