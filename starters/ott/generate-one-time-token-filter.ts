import { finished } from 'node:stream/promises';
import type { Request, Response } from 'express';
import type { Awaitable, Logger } from 'haricot';
import {
  AccountStatusException,
  checkAccountStatus,
  type Filter,
  type FilterChain,
  findUser,
  getParameter,
  type RequestMatcher,
  SecurityContextHolder,
  type SelfDescription,
  sendRedirect,
  type Throttle,
  type UserDetailsService,
} from 'haricot/security';
import type { GenerateOneTimeTokenRequest, OneTimeToken, OneTimeTokenService } from './one-time-token-service.js';

/** Delivers a token to its user, as by mail. It runs after the response, and only for an account that may log in. */
export abstract class OneTimeTokenGenerationSuccessHandler {
  abstract handle(req: Request, token: OneTimeToken): Awaitable<unknown>;
}

/** Reads from a request the user who needs a token; by default from the parameter `username`. */
export abstract class GenerateOneTimeTokenRequestResolver {
  /** `undefined` sends the user back to the login page. */
  abstract resolve(req: Request): Awaitable<GenerateOneTimeTokenRequest | undefined>;
}

export class DefaultGenerateOneTimeTokenRequestResolver extends GenerateOneTimeTokenRequestResolver {
  async resolve(req: Request): Promise<GenerateOneTimeTokenRequest | undefined> {
    const username = (await getParameter(req, 'username'))?.trim();
    return username ? { username } : undefined;
  }
}

interface GenerateOptions {
  readonly matcher: RequestMatcher;
  readonly resolver: GenerateOneTimeTokenRequestResolver;
  readonly throttle: Throttle;
  readonly users: UserDetailsService;
  readonly tokens: OneTimeTokenService;
  readonly handler: OneTimeTokenGenerationSuccessHandler;
  readonly loginPage: string;
  readonly sentUrl: string;
  readonly logger: Logger;
}

/** Takes requests for tokens. It responds before it looks the user up, so no response can tell who has an account. */
export class GenerateOneTimeTokenFilter implements Filter {
  constructor(private readonly options: GenerateOptions) {}

  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<void> {
    return this.options.matcher.matches(req) ? this.accept(req, res) : chain();
  }

  describe(): SelfDescription {
    const { matcher, handler, resolver, throttle } = this.options;
    const { perAccount, perAddress, windowSeconds } = throttle.limits;
    return {
      endpoints: [matcher.description],
      settings: [`${perAccount} tokens for an account and ${perAddress} for an address in ${windowSeconds} seconds`],
      parts: [
        { role: 'request resolver', object: resolver, contract: 'GenerateOneTimeTokenRequestResolver' },
        { role: 'delivery', object: handler, contract: 'OneTimeTokenGenerationSuccessHandler' },
      ],
    };
  }

  private async accept(req: Request, res: Response): Promise<void> {
    const { resolver, throttle, loginPage, sentUrl, logger } = this.options;
    const request = await resolver.resolve(req);
    if (!request) return sendRedirect(req, res, loginPage);
    await throttle.count(req, request.username);
    sendRedirect(req, res, sentUrl);
    if (SecurityContextHolder.context.dryRun) return;

    const deliver = (): Promise<void> => this.deliver(req, request);
    finished(res)
      .then(deliver, deliver)
      .catch((error: unknown) => {
        if (!(error instanceof AccountStatusException)) logger.error('A one-time token could not be sent', error);
      });
  }

  private async deliver(req: Request, request: GenerateOneTimeTokenRequest): Promise<void> {
    const { users, tokens, handler } = this.options;
    const user = await findUser(users, request.username);
    if (!user) return;
    checkAccountStatus(user);
    // The stored spelling, so that a name that only looks alike cannot receive this user's token.
    const token = await tokens.generate({ ...request, username: user.username });
    try {
      await handler.handle(req, token);
    } catch (error) {
      throw withoutSecret(error, token.tokenValue);
    }
  }
}

/** A mailer's error may quote the message, or hold it in a property. */
function withoutSecret(error: unknown, secret: string): Error {
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  const hide = (text = ''): string => text.replaceAll(secret, '[token]');
  return Object.assign(new Error(hide(message)), { stack: hide(stack) });
}
