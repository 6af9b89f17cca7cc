import { withFactors } from 'haricot/mfa';
import {
  type AccessPrecondition,
  type AuthorizationContext,
  FactorRequiredException,
  findUser,
  type UserCredentialStore,
} from 'haricot/security';
import { WebAuthnAuthentication, type WebAuthnParts } from './webauthn-authentication-provider.js';

/** Keeps passkeys with their owner's account. */
export class PasskeyStore implements UserCredentialStore {
  readonly title = 'Passkeys';

  constructor(
    private readonly parts: WebAuthnParts,
    readonly page: string | undefined,
    private readonly precondition: AccessPrecondition | undefined,
  ) {}

  async deleteUser(username: string): Promise<void> {
    const { owners, credentials } = this.parts;
    const owner = await owners.findByUsername(username);
    if (!owner) return;
    for (const { credentialId } of await credentials.findByUserId(owner.id)) await credentials.delete(credentialId);
    await owners.delete(owner.id);
  }

  /** Authenticators know the owner by the user handle, which stays. */
  async renameUser(from: string, to: string): Promise<void> {
    if (from === to) return;
    await this.deleteUser(to);
    const owner = await this.parts.owners.findByUsername(from);
    if (!owner) return;
    await this.parts.owners.save({
      ...owner,
      name: to,
      displayName: owner.displayName === from ? to : owner.displayName,
    });
  }

  async revokeAfterReset(username: string, { ownerChanged }: { ownerChanged: boolean }): Promise<void> {
    if (ownerChanged && !(await this.needsFurtherFactor(username))) await this.deleteUser(username);
  }

  /** Whether a passkey alone gives this user no access. A rule that cannot decide without a request counts as no. */
  private async needsFurtherFactor(username: string): Promise<boolean> {
    const user = this.precondition && (await findUser(this.parts.users, username));
    if (!user) return false;
    const { authorities } = user;
    const login = new WebAuthnAuthentication({ principal: user, authorities, authenticated: true });
    const context = { authorities } as AuthorizationContext;
    try {
      const isGranted = await this.precondition(withFactors(login, login.factor), context);
      return isGranted !== true && context.denial instanceof FactorRequiredException;
    } catch {
      return false;
    }
  }
}
