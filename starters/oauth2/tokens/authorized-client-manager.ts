import type { Request } from 'express';
import type { Logger } from 'haricot';
import { SecurityContextHolder } from 'haricot/security';
import { httpSessionOf, type OneTimeValues } from 'haricot/session';
import type { Providers } from '../client/providers.js';
import { OAuth2AuthenticationException } from '../oauth2-authentication-exception.js';
import { type Grant, grantOf, type Grants, keepGrant, type Tokens, tokensOf } from './grants.js';

/** How long a request that loaded its session before a refresh can still find the result. */
const HANDOVER_MILLIS = 60 * 60_000;

/** Gives a route the access token of the user who is logged in. */
export abstract class OAuth2AuthorizedClientManager {
  /**
   * Refreshes the token first if that is due. Rejects with an `OAuth2AuthenticationException`, which leads to a login, if
   * the user has no usable token of this registration, and with a 503 if it has expired and the provider is down.
   */
  abstract getAccessToken(req: Request, registrationId: string): Promise<string>;
}

/** Refreshes once for all requests and processes, as a provider may revoke a grant whose refresh token is used twice. */
export class SessionAuthorizedClientManager extends OAuth2AuthorizedClientManager {
  private readonly refreshing = new Map<string, Promise<Tokens>>();

  constructor(
    private readonly providers: Providers,
    private readonly grants: Grants,
    private readonly values: OneTimeValues,
    private readonly logger: Logger,
  ) {
    super();
  }

  async getAccessToken(req: Request, registrationId: string): Promise<string> {
    if (!this.providers.has(registrationId)) {
      throw new TypeError(
        `getAccessToken() expected one of ${[...this.providers.keys()].join(', ')}, but got "${registrationId}"`,
      );
    }
    const grant = grantOf(req, req.authentication?.name);
    const stored = grant?.registrationId === registrationId ? this.grants.open(grant) : undefined;
    if (!grant || !stored) throw loginRequired();
    if (!hasPassed(stored.refreshAt) || SecurityContextHolder.context.dryRun) return stored.accessToken;
    if (!stored.refreshToken) {
      if (hasPassed(stored.expiresAt)) throw loginRequired();
      return stored.accessToken;
    }
    let refresh = this.refreshing.get(grant.id);
    if (!refresh) {
      const locked = httpSessionOf(req).store.withPrincipalLock(keyOf(grant), () => this.refresh(req, grant, stored));
      refresh = Promise.resolve(locked).finally(() => this.refreshing.delete(grant.id));
      this.refreshing.set(grant.id, refresh);
    }
    return (await refresh).accessToken;
  }

  private async refresh(req: Request, grant: Grant, stored: Tokens): Promise<Tokens> {
    const sealed = await this.values.peek(keyOf(grant));
    const latest = (sealed === undefined ? undefined : this.grants.open({ ...grant, sealed })) ?? stored;
    const tokens =
      hasPassed(latest.refreshAt) && latest.refreshToken
        ? await this.renew(grant, latest, latest.refreshToken)
        : latest;
    if (tokens !== stored) {
      const renewed = this.grants.seal(grant, tokens);
      await this.values.put(keyOf(grant), renewed.sealed, HANDOVER_MILLIS);
      keepGrant(req, renewed);
      await httpSessionOf(req).save();
    }
    if (!tokens.refreshToken && hasPassed(tokens.expiresAt)) throw loginRequired();
    return tokens;
  }

  private async renew({ registrationId, sub }: Grant, old: Tokens, refreshToken: string): Promise<Tokens> {
    // Without a refresh token, and expired: the next call leads to a login.
    const revoked = { ...old, refreshToken: undefined, expiresAt: 0, refreshAt: 0 };
    try {
      const connection = await this.providers.get(registrationId)!.connect();
      const response = await connection.requestTokens('refresh_token', { refresh_token: refreshToken });
      if (response.id_token && sub !== undefined && connection.subjectOf(response.id_token) !== sub) {
        throw new OAuth2AuthenticationException('invalid_grant', 'The new ID token is for another user');
      }
      return { ...tokensOf(response), refreshToken: response.refresh_token ?? refreshToken, idToken: old.idToken };
    } catch (error) {
      if (!(error instanceof OAuth2AuthenticationException)) throw error;
      this.logger.warn(`A token of the OAuth 2 provider "${registrationId}" could not be refreshed: ${error.message}`);
      if (error.errorCode === 'invalid_grant') return revoked;
      if (!hasPassed(old.expiresAt)) return old;
      throw Object.assign(new Error(`The OAuth 2 provider "${registrationId}" is not available`), { status: 503 });
    }
  }
}

function keyOf({ id }: Grant): string {
  return `oauth2-grant:${id}`;
}

function hasPassed(time: number | undefined): boolean {
  return time !== undefined && time <= Date.now();
}

function loginRequired(): OAuth2AuthenticationException {
  return new OAuth2AuthenticationException('client_authorization_required', 'The user has no usable access token');
}
