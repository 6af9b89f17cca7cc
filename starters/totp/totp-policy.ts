import { isDeepStrictEqual } from 'node:util';
import type { Request } from 'express';
import type { Awaitable } from 'haricot';
import { factorsOf, withFactors } from 'haricot/mfa';
import {
  type Authentication,
  checkAccountStatus,
  FactorRequiredException,
  findUser,
  type LoginStepContext,
  type UserCredentialStore,
  type UserDetails,
  type UserDetailsService,
  UsernamePasswordAuthenticationToken,
} from 'haricot/security';
import type { Authenticators } from './authenticators.js';
import { CODE_URL, SETUP_URL } from './totp-pages.js';

export const FACTOR_TOTP = 'FACTOR_TOTP';

/** These logins load their user from the app's own store. */
const LOCAL_FACTORS: unknown[] = ['FACTOR_OTT', 'FACTOR_WEBAUTHN'];

export interface TotpRules {
  readonly required: boolean;
  readonly realm: string | undefined;
  readonly users: UserDetailsService | undefined;
  readonly exempt: ((login: Authentication, req: Request) => Awaitable<boolean>) | undefined;
}

/** Decides who must give a code, for which account, and who may enrol. */
export class TotpPolicy {
  /** The account whose code each request has proved. */
  private readonly proved = new WeakMap<Request, string>();

  constructor(
    readonly authenticators: Authenticators,
    readonly rules: TotpRules,
  ) {}

  /** The login step. It notes the account on the login, as the factor alone may have been proved by a namesake. */
  async review(login: Authentication, { req, previous, perRequest }: LoginStepContext): Promise<Authentication | void> {
    // A token such as an API key cannot give a code, but its creator has. A per-request login takes no factor from a session.
    if (perRequest && login.transient && factorsOf(login).has(FACTOR_TOTP)) return;
    const totpAccount = this.accountOf(login);
    if (this.proved.get(req) === totpAccount || (previous && Reflect.get(previous, 'totpAccount') === totpAccount)) {
      return Object.assign(login.withoutCredentials(), { totpAccount });
    }
    const page = await this.pageFor(login, req);
    if (page) throw new FactorRequiredException(page);
  }

  /** The page at which a login without a code must wait, if any. */
  async pageFor(login: Authentication, req: Request): Promise<string | undefined> {
    if ((await this.rules.exempt?.(login, req)) === true) return undefined;
    if ((await this.enrolledAccountOf(login)) !== undefined) return CODE_URL;
    return this.rules.required ? SETUP_URL : undefined;
  }

  /** The login step before `review`. Chains share the session, so a login must say in which realm its name counts. */
  claim(login: Authentication): Authentication | void {
    if (!this.owns(login)) return Object.assign(withFactors(login), { totpRealm: this.rules.realm });
  }

  /** Whether the login belongs to this realm. No code or enrolment here may complete another realm's. */
  owns(login: Authentication): boolean {
    return Reflect.get(login, 'totpRealm') === this.rules.realm;
  }

  /** Lets this request complete the login. */
  admit(req: Request, login: Authentication): void {
    this.proved.set(req, this.accountOf(login));
  }

  /** The account for which a login enrols. A provider's users have their own, apart from local users of the same name. */
  accountOf(login: Authentication): string {
    const provider = providerOf(login);
    return this.inRealm(provider === undefined ? login.name : `oauth2\n${provider}\n${login.name}`);
  }

  /** The account whose code a login needs. An app may take a provider's "ada" for its own, so that name counts too. */
  async enrolledAccountOf(login: Authentication): Promise<string | undefined> {
    for (const account of new Set([
      this.accountOf(login),
      this.inRealm(login.name),
      this.inRealm(await this.storedName(login)),
    ])) {
      if (await this.authenticators.isEnrolled(account)) return account;
    }
    return undefined;
  }

  /** A namesake who enrolled for a local user would lock that user out. */
  async mayEnrol(login: Authentication): Promise<boolean> {
    if (!this.owns(login)) return false;
    if (providerOf(login) !== undefined) return true;
    if (login.name === '' || login.name.includes('\n')) return false;
    if ((await this.storedName(login)) !== login.name) return false;
    if (isLocalKind(login)) return true;
    if (!this.rules.users) return false;
    const local = await this.localUser(login.name);
    return !local || hasFieldsOf(login.principal, local);
  }

  /** The enrolments of this realm's local users. */
  credentialStore(): UserCredentialStore {
    const { authenticators } = this;
    return {
      title: 'Authenticator app',
      page: SETUP_URL,
      deleteUser: (username) => authenticators.repository.delete(this.inRealm(username)),
      renameUser: (from, to) => authenticators.move(this.inRealm(from), this.inRealm(to)),
    };
  }

  /** The account may have been disabled while its login waited. */
  async checkStatus(login: Authentication): Promise<void> {
    const local = providerOf(login) === undefined && (await this.localUser(login.name));
    if (local) checkAccountStatus(local);
  }

  /** An app's own provider may return the name as it was typed, although the user store takes "ADA" for "ada". */
  private async storedName(login: Authentication): Promise<string> {
    return (providerOf(login) === undefined ? (await this.localUser(login.name))?.username : undefined) ?? login.name;
  }

  private inRealm(name: string): string {
    return this.rules.realm === undefined ? name : `${this.rules.realm}\n${name}`;
  }

  private async localUser(name: string): Promise<UserDetails | undefined> {
    return this.rules.users && findUser(this.rules.users, name);
  }
}

/** A copy that has proved the factor just now. It keeps its class and principal, as the app may rely on them. */
export function withTotpFactor(login: Authentication): Authentication {
  return withFactors(login.withoutCredentials(), FACTOR_TOTP);
}

/** None if the app has mapped the provider's user to one of its own, whose password must need the same code. */
function providerOf(login: Authentication): string | undefined {
  const principal = Object(login.principal) as object;
  if ('username' in principal && !('attributes' in principal)) return undefined;
  const id: unknown = Reflect.get(login, 'authorizedClientRegistrationId');
  return typeof id === 'string' ? id : undefined;
}

function isLocalKind(login: Authentication): boolean {
  return login instanceof UsernamePasswordAuthenticationToken || LOCAL_FACTORS.includes(Reflect.get(login, 'factor'));
}

/** Whether a principal is this user's record, which has lost its password on the way. */
function hasFieldsOf(principal: unknown, user: UserDetails): boolean {
  if (typeof principal !== 'object' || principal === null || !('username' in principal)) return false;
  return Object.entries(user).every(
    ([key, value]) => key === 'password' || isDeepStrictEqual(Reflect.get(principal, key), value),
  );
}

/** The policies of all the app's chains that have `totp()`. */
export class TotpPolicies {
  private readonly policies: TotpPolicy[] = [];

  add(policy: TotpPolicy): void {
    this.policies.push(policy);
  }

  /** Gives a login of a chain without `totp()` to the first realm that wants a code for it. */
  async claim(login: Authentication, { req }: LoginStepContext): Promise<Authentication | void> {
    if (this.policies.every((policy) => policy.owns(login))) return;
    for (const policy of this.policies) if (await policy.pageFor(login, req)) return policy.claim(login);
  }

  /** Whether a login that was asked for no code would have needed one. */
  async wantsCode(login: Authentication, req: Request): Promise<boolean> {
    for (const policy of this.policies) {
      const isProved = Reflect.get(login, 'totpAccount') === policy.accountOf(login);
      if (!isProved && (await policy.pageFor(login, req))) return true;
    }
    return false;
  }

  async review(login: Authentication, step: LoginStepContext): Promise<Authentication> {
    for (const policy of this.policies) login = (await policy.review(login, step)) ?? login;
    return login;
  }
}
