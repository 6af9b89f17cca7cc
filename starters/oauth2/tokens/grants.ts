import { createHash, randomBytes, randomUUID } from 'node:crypto';
import type { Request } from 'express';
import { TextEncryptor } from 'haricot/security';
import { httpSessionOf, type OneTimeValues } from 'haricot/session';
import type { TokenEndpointResponse } from 'openid-client';
import { type CompleteRegistration, invalidRegistration } from '../client/client-registration.js';
import type { Issued } from '../login/oauth2-login-provider.js';
import { PREFIX } from '../oauth2-client-properties.js';

const ATTRIBUTE = 'oauth2.grant';
/** Longer than a login waits for a further factor. */
const PARKING_MILLIS = 15 * 60_000;
const REFRESH_MARGIN_MILLIS = 60_000;

/** What a session keeps of its login at a provider. It is apart from the `Authentication`, which apps show and log. */
export interface Grant {
  readonly id: string;
  readonly registrationId: string;
  readonly username: string;
  /** By the clock of the session store. */
  readonly startedAt: number;
  readonly sub: string | undefined;
  readonly sid: string | undefined;
  /** The `Tokens`, encrypted. */
  readonly sealed: string;
}

export interface Tokens {
  readonly accessToken: string;
  readonly refreshToken?: string;
  readonly idToken?: string;
  readonly expiresAt?: number;
  readonly refreshAt?: number;
}

/** The grant of the user who is logged in. */
export function grantOf(req: Request, username: string | undefined): Grant | undefined {
  const grant = httpSessionOf(req).get(ATTRIBUTE) as Grant | undefined;
  return grant?.username === username ? grant : undefined;
}

export function keepGrant(req: Request, grant: Grant): void {
  httpSessionOf(req).set(ATTRIBUTE, grant);
}

const removedGrants = new WeakMap<Request, Grant | undefined>();

/** Takes the grant out of the session at a logout. Each logout handler of the request gets the same result. */
export function removeGrant(req: Request, username: string | undefined): Grant | undefined {
  if (!removedGrants.has(req)) removedGrants.set(req, grantOf(req, username));
  const grant = removedGrants.get(req);
  if (grant) httpSessionOf(req).remove(ATTRIBUTE);
  return grant;
}

/** The present, on a clock that all processes share. */
export async function storeTime(req: Request): Promise<number> {
  return (await httpSessionOf(req).store.increment('clock', 0, 1)).windowEnd;
}

export function tokensOf(response: TokenEndpointResponse): Tokens {
  const tokens = {
    accessToken: response.access_token,
    refreshToken: response.refresh_token,
    idToken: response.id_token,
  };
  if (response.expires_in === undefined) return tokens;
  const lifetime = response.expires_in * 1000;
  const expiresAt = Date.now() + lifetime;
  return { ...tokens, expiresAt, refreshAt: expiresAt - Math.min(REFRESH_MARGIN_MILLIS, lifetime / 2) };
}

/** Creates grants, and encrypts and decrypts their tokens. */
export class Grants {
  readonly #encryptors: ReadonlyMap<string, TextEncryptor>;

  constructor(
    registrations: readonly CompleteRegistration[],
    keys: readonly string[],
    isShared: boolean,
    private readonly values: OneTimeValues,
  ) {
    this.#encryptors = new Map(
      registrations.map((each) => [
        each.registrationId,
        new TextEncryptor(keys.length > 0 ? keys : defaultKey(each, isShared)),
      ]),
    );
  }

  create(registrationId: string, username: string, { response, claims }: Issued, startedAt: number): Grant {
    const sid = typeof claims?.sid === 'string' ? claims.sid : undefined;
    const grant = { id: randomUUID(), registrationId, username, startedAt, sub: claims?.sub, sid, sealed: '' };
    return this.seal(grant, tokensOf(response));
  }

  /** Keeps a grant outside the session, which may be emptied when a login that waits for a further factor completes. */
  async park(grant: Grant): Promise<void> {
    await this.values.put(`oauth2-parked:${grant.id}`, JSON.stringify(grant), PARKING_MILLIS);
  }

  async findParked(id: string): Promise<Grant | undefined> {
    const text = await this.values.peek(`oauth2-parked:${id}`);
    return text === undefined ? undefined : (JSON.parse(text) as Grant);
  }

  seal(grant: Grant, tokens: Tokens): Grant {
    return { ...grant, sealed: this.#encryptors.get(grant.registrationId)!.encrypt(JSON.stringify(tokens), grant.id) };
  }

  /** `undefined` if the key or the registration has been removed since. */
  open({ id, registrationId, sealed }: Grant): Tokens | undefined {
    const text = this.#encryptors.get(registrationId)?.decrypt(sealed, id);
    return text === undefined ? undefined : (JSON.parse(text) as Tokens);
  }
}

/** Every process knows the client secret, and the store does not. */
function defaultKey({ registrationId, clientSecret }: CompleteRegistration, isShared: boolean): string {
  if (!isShared) return randomBytes(32).toString('hex');
  if (clientSecret) return createHash('sha256').update(`haricot.oauth2:${clientSecret}`).digest('hex');
  throw invalidRegistration(
    registrationId,
    'has no secret with which to encrypt tokens in the shared session store',
    `Set ${PREFIX}.encryption-keys to the output of \`openssl rand -base64 32\`.`,
  );
}
