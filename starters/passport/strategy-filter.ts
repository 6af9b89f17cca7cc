import { promisify } from 'node:util';
import express, { type Request, type Response } from 'express';
import type { Awaitable } from 'haricot';
import {
  AbstractAuthenticationProcessingFilter,
  SecurityContextHolder,
  type Authentication,
  type FilterChain,
  type SelfDescription,
} from 'haricot/security';
import { Undecided } from './run-strategy.js';
import { StrategyToken, type StrategyProvider } from './strategy-provider.js';

const PARSERS = [express.urlencoded({ extended: true }), express.json()].map((parser) => promisify(parser));

/** Gives a strategy the requests to its URLs. */
export class PassportStrategyFilter extends AbstractAuthenticationProcessingFilter {
  /** @param loginFields the fields of its form. A strategy without them sends the user to another site. */
  constructor(
    readonly provider: StrategyProvider,
    readonly loginFields: SelfDescription['loginFields'],
  ) {
    super('/login');
  }

  override doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown> {
    if (!this.requiresAuthentication.matches(req)) return chain();
    return Promise.resolve(super.doFilter(req, res, chain)).catch((error: unknown) => {
      if (!(error instanceof Undecided)) throw error;
      return error.redirect ? res.redirect(error.redirect.status, error.redirect.url) : chain();
    });
  }

  async attemptAuthentication(req: Request, res: Response): Promise<Authentication | undefined> {
    const { provider, loginFields } = this;
    // A trace must not call the other site, nor spend a code.
    if (!loginFields && SecurityContextHolder.context.dryRun) return void res.sendStatus(302);
    await parseBody(req, res);
    // In the order of passport-local, so that the name that is throttled is the one that is checked.
    const principal =
      loginFields && (fieldOf(req.body, loginFields.username) || fieldOf(req.query, loginFields.username));
    return this.authenticate(req, new StrategyToken({ principal, credentials: { provider, req } }));
  }

  override describe(): SelfDescription {
    return { ...super.describe(), ...this.provider.describe(), loginFields: this.loginFields };
  }
}

/** Strategies read `req.body`, and the app's parser may come after security. */
async function parseBody(req: Request, res: Response): Promise<void> {
  if (req.readableEnded) return;
  for (const parse of PARSERS) await parse(req, res);
  // Keeps a parser of Express 4 from reading it again.
  if (req.readableEnded) Object.assign(req, { _body: true });
}

/** The first value that is not an object, along a name such as `user[email]`. */
function fieldOf(source: unknown, name: string): string {
  let value = source;
  for (const key of name.replaceAll(']', '').split('[')) {
    value = (value as Record<string, unknown> | null | undefined)?.[key];
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean')
      return value ? String(value) : '';
  }
  return '';
}
