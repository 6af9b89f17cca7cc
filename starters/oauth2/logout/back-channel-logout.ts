import type { Request, Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import {
  type Filter,
  type FilterChain,
  getParameter,
  requestMatcher,
  SecurityContextHolder,
  type SelfDescription,
} from 'haricot/security';
import type { OneTimeValues } from 'haricot/session';
import type { JWTPayload } from 'jose';
import type { Providers } from '../client/providers.js';
import { registrationIdOf } from '../login/authorization-requests.js';
import { OAuth2AuthenticationException } from '../oauth2-authentication-exception.js';
import { type Grant, storeTime } from '../tokens/grants.js';

const EVENT = 'http://schemas.openid.net/event/backchannel-logout';
const DAY_MILLIS = 24 * 60 * 60_000;
/** Less than a record lasts, so that a token is never accepted after its `jti` is forgotten. */
const OLDEST_TOKEN_SECONDS = 60 * 60;

/**
 * The logouts that providers have announced, in the session store. A session looks itself up at each request, which also
 * catches one that was changing its id, or still logging in, when the announcement came.
 */
export class ProviderLogouts {
  /** Whether some chain accepts announcements. */
  isEnabled = false;
  private readonly ttlMillis: number;

  constructor(
    private readonly values: OneTimeValues,
    sessionTimeoutMillis: number,
  ) {
    // By then each session has either made a request or timed out.
    this.ttlMillis = Math.ceil(sessionTimeoutMillis) + DAY_MILLIS;
  }

  /** A token that is repeated must not end the sessions that have begun since. */
  async record(registrationId: string, { jti, sid, sub }: JWTPayload, time: number): Promise<void> {
    const seen = keyOf(registrationId, 'jti', jti);
    if (await this.values.peek(seen)) return;
    const key = sid === undefined ? keyOf(registrationId, 'sub', sub) : keyOf(registrationId, 'sid', sid);
    await this.values.put(key, String(time), this.ttlMillis);
    await this.values.put(seen, 'seen', DAY_MILLIS);
  }

  async hasEnded({ registrationId, sub, sid, startedAt }: Grant): Promise<boolean> {
    const times = await Promise.all([
      this.values.peek(keyOf(registrationId, 'sub', sub)),
      sid === undefined ? undefined : this.values.peek(keyOf(registrationId, 'sid', sid)),
    ]);
    return times.some((time) => time !== undefined && Number(time) >= startedAt);
  }
}

/** Receives a provider's logout tokens. */
export class OidcBackChannelLogoutFilter implements Filter {
  private readonly matcher = requestMatcher('POST', '/logout/connect/back-channel/*');

  constructor(
    private readonly providers: Providers,
    private readonly logouts: ProviderLogouts,
    private readonly logger: Logger,
  ) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    return this.matcher.matches(req) ? this.receive(req, res) : chain();
  }

  describe(): SelfDescription {
    return { endpoints: [this.matcher.description] };
  }

  private async receive(req: Request, res: Response): Promise<void> {
    const registrationId = registrationIdOf(req);
    const provider = this.providers.get(registrationId);
    if (!provider?.isOpenId || SecurityContextHolder.context.dryRun)
      return void res.status(400).json({ error: 'invalid_request' });
    try {
      const claims = await (await provider.connect()).verifyLogoutToken(await getParameter(req, 'logout_token'));
      const problem = problemOf(claims);
      if (problem) throw new OAuth2AuthenticationException('invalid_request', `The token ${problem}`);
      await this.logouts.record(registrationId, claims, await storeTime(req));
      res.status(200).end();
    } catch (error) {
      if (!(error instanceof OAuth2AuthenticationException)) throw error;
      this.logger.warn(
        `A back-channel logout for "${registrationId}" was refused: ${JSON.stringify(error.message.slice(0, 300))}`,
      );
      res.status(400).json({ error: 'invalid_request' });
    }
  }
}

function problemOf({ events, jti, nonce, sid, sub, iat }: JWTPayload): string | undefined {
  if (!(events as Record<string, unknown> | null)?.[EVENT] || nonce !== undefined) return 'is not a logout token';
  if (typeof jti !== 'string') return 'has a jti that is not a string';
  if (typeof (sid === undefined ? sub : sid) !== 'string') return 'has neither a sid nor a sub';
  return iat! < Date.now() / 1000 - OLDEST_TOKEN_SECONDS ? 'is too old' : undefined;
}

function keyOf(registrationId: string, claim: string, value: unknown): string {
  return `oidc-logout:${registrationId}:${claim}:${String(value)}`;
}
