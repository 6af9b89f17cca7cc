import { randomBytes } from 'node:crypto';
import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { withFactors } from 'haricot/mfa';
import {
  AccessDeniedException,
  checkAccountStatus,
  type Filter,
  type FilterChain,
  findUser,
  InsufficientAuthenticationException,
  type RequestMatcher,
  requestMatcher,
  requireFreshLogin,
  SecurityContextHolder,
  type SelfDescription,
  sendPage,
  sendRedirect,
} from 'haricot/security';
import { httpSessionOf } from 'haricot/session';
import { sendError } from 'haricot/web';
import { fieldsOf, isCredentialId, readJson, toCredential } from './client-messages.js';
import { REGISTER_URL, registrationPage } from './pages.js';
import type { CredentialRecord, PublicKeyCredentialUserEntity } from './repositories.js';
import type { WebAuthnParts } from './webauthn-authentication-provider.js';

const MAX_PASSKEYS = 50;
const LABEL = /^\P{Cc}{1,100}$/u;

type Handler = (req: Request, res: Response, username: string) => Promise<void>;

interface RegistrationOptions {
  readonly hasPage: boolean;
  readonly maxAgeSeconds: number;
}

/** Lets a user list, register and delete their passkeys. It follows the chain's access rules, which can demand more. */
export class WebAuthnRegistrationFilter implements Filter {
  private readonly routes: [RequestMatcher, Handler][] = [
    [requestMatcher('POST', `${REGISTER_URL}/options`), this.sendOptions.bind(this)],
    [requestMatcher('POST', REGISTER_URL), this.register.bind(this)],
    [requestMatcher('DELETE', `${REGISTER_URL}/{id}`), this.delete.bind(this)],
  ];

  constructor(
    private readonly parts: WebAuthnParts,
    private readonly options: RegistrationOptions,
  ) {
    if (!options.hasPage) return;
    this.routes.push(
      [requestMatcher('GET', REGISTER_URL), this.showPage.bind(this)],
      [requestMatcher('POST', `${REGISTER_URL}/{id}/delete`), this.delete.bind(this)],
    );
  }

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    const handler = this.routes.find(([matcher]) => matcher.matches(req))?.[1];
    return handler ? this.accountName(req).then((username) => handler(req, res, username)) : chain();
  }

  describe(): SelfDescription {
    return { endpoints: this.routes.map(([matcher]) => matcher.description) };
  }

  private async accountName(req: Request): Promise<string> {
    const { users } = this.parts;
    const { name } = await requireFreshLogin(req, {
      users,
      maxAgeSeconds: this.options.maxAgeSeconds,
      returnTo: this.options.hasPage ? REGISTER_URL : undefined,
      // A user without a passkey cannot prove one.
      excuse: async (login) =>
        (await this.passkeysOf(login.name)).length > 0 ? login : withFactors(login, 'FACTOR_WEBAUTHN'),
    });
    const user = await findUser(users, name);
    if (!user) throw new InsufficientAuthenticationException('Log in to manage your passkeys.');
    checkAccountStatus(user);
    return user.username;
  }

  private async showPage(req: Request, res: Response, username: string): Promise<void> {
    sendPage(res, registrationPage(req, username, await this.passkeysOf(username)));
  }

  private async sendOptions(req: Request, res: Response, username: string): Promise<void> {
    const { relyingParty, challenges, credentials } = this.parts;
    const owner = await this.findOrCreateOwner(req, username);
    const challenge = await challenges.issue(req, `register ${owner.id}`);
    res.json(relyingParty.creationOptions(challenge, owner, await credentials.findByUserId(owner.id)));
  }

  private async register(req: Request, res: Response, username: string): Promise<void> {
    const { relyingParty, challenges, owners, credentials } = this.parts;
    const refuse = (message: string): void => sendError(req, res, 400, message);
    const { label, credential: json } = fieldsOf((await readJson(req)).publicKey);
    const credential = toCredential(json);
    if (!credential) return refuse('Expected JSON of the form { publicKey: { label, credential } }.');
    if (typeof label !== 'string' || !LABEL.test(label.trim())) return refuse('Give a name of 1 to 100 characters.');
    const owner = await owners.findByUsername(username);
    if (!owner || !(await challenges.spend(req, `register ${owner.id}`, credential.challenge))) {
      return refuse('The request has expired. Please try again.');
    }
    if ((await credentials.findByUserId(owner.id)).length >= MAX_PASSKEYS) {
      return refuse(`An account may have ${MAX_PASSKEYS} passkeys. Delete one first.`);
    }
    const verified = await relyingParty.verifyRegistration(credential);
    if (!verified) return refuse('The passkey could not be verified.');
    const record = { ...verified, label: label.trim(), userEntityUserId: owner.id };
    if (!isDryRun() && !(await credentials.add(record))) return refuse('This passkey is already registered.');
    res.json({ success: true });
  }

  private async delete(req: Request, res: Response, username: string): Promise<void> {
    const id = req.path.split('/')[3];
    const isOwn = isCredentialId(id) && (await this.passkeysOf(username)).some((own) => own.credentialId === id);
    // The same response for an unknown passkey as for another user's.
    if (!isOwn) throw new AccessDeniedException('You have no such passkey.');
    if (!isDryRun()) await this.parts.credentials.delete(id);
    if (req.method === 'DELETE') res.status(204).end();
    else sendRedirect(req, res, `${REGISTER_URL}?deleted`);
  }

  private async passkeysOf(username: string): Promise<readonly CredentialRecord[]> {
    const owner = await this.parts.owners.findByUsername(username);
    return owner ? this.parts.credentials.findByUserId(owner.id) : [];
  }

  private async findOrCreateOwner(req: Request, name: string): Promise<PublicKeyCredentialUserEntity> {
    const { owners } = this.parts;
    const created = { id: randomBytes(32).toString('base64url'), name, displayName: name };
    const existing = await owners.findByUsername(name);
    if (existing || isDryRun()) return existing ?? created;
    // Spring's table has no unique index on the name.
    return httpSessionOf(req).store.withPrincipalLock(name, async () => {
      const concurrent = await owners.findByUsername(name);
      if (!concurrent) await owners.save(created);
      return concurrent ?? created;
    });
  }
}

function isDryRun(): boolean {
  return SecurityContextHolder.context.dryRun === true;
}
