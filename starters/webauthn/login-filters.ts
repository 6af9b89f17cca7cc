import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import {
  AbstractAuthenticationProcessingFilter,
  type Authentication,
  type Filter,
  type FilterChain,
  isLocalUser,
  RememberMeAuthenticationToken,
  requestMatcher,
  SecurityContextHolder,
  type SelfDescription,
  type Throttle,
} from 'haricot/security';
import type { Challenges } from './challenges.js';
import { readJson, toCredential } from './client-messages.js';
import { WebAuthnAuthenticationRequestToken, type WebAuthnParts } from './webauthn-authentication-provider.js';

export const REQUEST_OPTIONS_URL = '/webauthn/authenticate/options';
const PURPOSE = 'login';

/** Gives a browser the challenge for a login. A user who is logged in is offered only their own passkeys. */
export class PublicKeyCredentialRequestOptionsFilter implements Filter {
  private readonly matcher = requestMatcher('POST', REQUEST_OPTIONS_URL);

  constructor(
    private readonly parts: WebAuthnParts,
    private readonly throttle: Throttle,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    return this.matcher.matches(req) ? this.sendOptions(req, res) : chain();
  }

  describe(): SelfDescription {
    return { endpoints: [this.matcher.description] };
  }

  private async sendOptions(req: Request, res: Response): Promise<void> {
    const { relyingParty, challenges, owners, credentials, users } = this.parts;
    // Anyone may ask, and each challenge takes room in the session store.
    await this.throttle.count(req);
    const login = SecurityContextHolder.context.authentication;
    const isOwner =
      login &&
      !login.transient &&
      !login.impersonator &&
      !(login instanceof RememberMeAuthenticationToken) &&
      (await isLocalUser(req, users));
    const owner = isOwner ? await owners.findByUsername(login.name) : undefined;
    const owned = owner ? await credentials.findByUserId(owner.id) : [];
    res.json(relyingParty.requestOptions(await challenges.issue(req, PURPOSE), owned));
  }
}

/** Reads a passkey's assertion, and spends its challenge whatever the outcome. */
export class WebAuthnAuthenticationFilter extends AbstractAuthenticationProcessingFilter {
  /** Set by the configurer. */
  challenges!: Challenges;

  async attemptAuthentication(req: Request): Promise<Authentication> {
    const assertion = toCredential(await readJson(req));
    const isOpen = assertion && (await this.challenges.spend(req, PURPOSE, assertion.challenge));
    return this.authenticate(
      req,
      new WebAuthnAuthenticationRequestToken({ credentials: isOpen ? assertion : undefined }),
    );
  }
}
