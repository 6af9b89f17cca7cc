import { STATUS_CODES } from 'node:http';
import { promisify } from 'node:util';
import express, { type Request, type Response } from 'express';
import type { Awaitable } from 'haricot';
import { factorsOf } from 'haricot/mfa';
import {
  type Authentication,
  type Filter,
  type FilterChain,
  getParameter,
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
import { issuedKeyPage, keysPage, type KeysView } from './api-key-pages.js';
import { type ApiKeyRequest, ApiKeyRequestError, checkedRequest, DAY_MILLIS } from './api-key-request.js';
import { type ApiKeyService, checkScopes, type KeyOwners } from './api-key-service.js';

type Fields = Record<string, unknown>;
type Handler = (req: Request, res: Response) => Promise<void>;

/** Lets users list, create and revoke their keys, by forms and as JSON. */
export class ApiKeyManagementFilter implements Filter {
  private readonly endpoints: readonly (readonly [RequestMatcher, Handler])[];

  constructor(
    private readonly path: string,
    private readonly service: ApiKeyService,
    private readonly owners: KeyOwners,
  ) {
    this.endpoints = [
      [requestMatcher('GET', path), this.list.bind(this)],
      [requestMatcher('POST', path), this.create.bind(this)],
      [requestMatcher('POST', `${path}/revoke`), this.revoke.bind(this)],
    ];
  }

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    const handle = this.endpoints.find(([matcher]) => matcher.matches(req))?.[1];
    if (!handle) return chain();
    res.setHeader('Cache-Control', 'no-store');
    return handle(req, res);
  }

  describe(): SelfDescription {
    return {
      endpoints: this.endpoints.map(([matcher]) => matcher.description),
      settings: [`at most ${this.service.maxKeysPerUser} keys for a user; creating one needs a fresh login`],
    };
  }

  private async list(req: Request, res: Response): Promise<void> {
    const view = await this.viewFor(await this.caller(req, Infinity));
    if (wantsJson(req)) res.json({ keys: view.keys, scopes: view.scopes });
    else sendPage(res, keysPage(req, view));
  }

  private async create(req: Request, res: Response): Promise<void> {
    const login = await this.caller(req);
    const hasEnded = await this.watch(req, login);
    const fields = await bodyOf(req, res);
    try {
      const request = checkedRequest({ ...requestOf(fields), factors: factorsOf(login) });
      checkScopes(request.scopes, await this.scopesFor(login));
      const issued = await this.service.create(login.name, request);
      if (await hasEnded()) {
        await this.service.revoke(issued.username, issued.id);
        throw new InsufficientAuthenticationException('The login ended while a key was being created');
      }
      if (wantsJson(req)) res.status(201).json(issued);
      else sendPage(res, issuedKeyPage(req, this.path, issued));
    } catch (error) {
      if (!(error instanceof ApiKeyRequestError)) throw error;
      if (wantsJson(req)) return sendJsonError(res, error.status, error.text);
      sendPage(res.status(error.status), keysPage(req, { ...(await this.viewFor(login)), error: error.text, fields }));
    }
  }

  /** A client can hold back its body until after a reset. The function returned tells whether the login has ended since. */
  private async watch(req: Request, { name }: Authentication): Promise<() => Promise<boolean>> {
    const session = httpSessionOf(req);
    const id = SecurityContextHolder.context.dryRun ? undefined : session.id;
    if (id !== undefined) await session.save();
    const password = (await this.owners.find(name))?.password;
    return async () => {
      if ((await this.owners.find(name))?.password !== password) return true;
      if (id === undefined) return false;
      const stored = await session.store.load(id);
      return !stored || stored.expired;
    };
  }

  private async revoke(req: Request, res: Response): Promise<void> {
    const { name } = await this.caller(req, Infinity);
    const existed = await this.service.revoke(name, (await getParameter(req, 'id')) ?? '');
    // The second click of a double click finds no key.
    if (!wantsJson(req)) sendRedirect(req, res, `${this.path}?revoked`);
    else if (existed) res.status(204).end();
    else sendJsonError(res, 404, 'You have no API key with this id.');
  }

  private caller(req: Request, maxAgeSeconds?: number): Promise<Authentication> {
    return requireFreshLogin(req, { users: this.owners.users, returnTo: this.path, maxAgeSeconds });
  }

  private async viewFor(login: Authentication): Promise<KeysView> {
    return { path: this.path, keys: await this.service.list(login.name), scopes: await this.scopesFor(login) };
  }

  /** A login may have fewer authorities than its user, or ones that the user has lost since. */
  private async scopesFor(login: Authentication): Promise<string[]> {
    const owner = await this.owners.find(login.name);
    const held = owner ? this.owners.scopesOf(owner) : [];
    return this.owners.scopesOf(login).filter((scope) => held.includes(scope));
  }
}

function wantsJson(req: Request): boolean {
  return Boolean(req.is(['json', '+json'])) || req.accepts(['html', 'json']) === 'json';
}

/** A script that posts JSON may accept anything, which `sendError` takes for plain text. */
function sendJsonError(res: Response, status: number, message: string): void {
  res.status(status).json({ status, error: STATUS_CODES[status], message });
}

const PARSERS = [express.json({ type: ['json', '+json'] }), express.urlencoded({ extended: false })];

/** `getParameter` will not do, as it gives only the first of several scopes. */
async function bodyOf(req: Request, res: Response): Promise<Fields> {
  for (const parse of PARSERS) {
    if (req.readableEnded) break;
    await promisify(parse)(req, res);
  }
  return { ...(req.body as Fields | undefined) };
}

/** The service validates the values. */
function requestOf({ name, scopes, expiresAt, expiresInDays: days }: Fields): ApiKeyRequest {
  const request = { name, scopes: typeof scopes === 'string' ? [scopes] : scopes } as ApiKeyRequest;
  if (days === '' || days === null) return { ...request, expiresAt: null };
  if (days !== undefined) {
    const count = typeof days === 'string' || typeof days === 'number' ? Number(days) : NaN;
    return { ...request, expiresAt: new Date(Date.now() + count * DAY_MILLIS) };
  }
  return { ...request, expiresAt: (typeof expiresAt === 'string' ? new Date(expiresAt) : expiresAt) as Date | null };
}
