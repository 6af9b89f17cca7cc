import type { Request } from 'express';
import {
  AuthenticationException,
  BadCredentialsException,
  InternalAuthenticationServiceException,
} from 'haricot/security';

/** A Passport strategy. The package `passport` itself is not needed. */
export interface PassportStrategy {
  name?: string | undefined;
  authenticate(req: Request, options?: never): unknown;
}

/** A strategy neither accepted nor refused a login. Not an `AuthenticationException`, so it counts as no failure. */
export class Undecided extends Error {
  override readonly name = 'Undecided';

  /** @param redirect without one, the strategy has passed */
  constructor(readonly redirect?: { url: string; status: number }) {
    super('The Passport strategy has not decided.');
  }
}

/** Runs a strategy as Passport does, and resolves to its user. The first action that it calls counts. */
export function runStrategy(strategy: PassportStrategy, req: Request, options: object): Promise<object> {
  return new Promise((resolve, reject) => {
    const error = (cause: unknown): void =>
      reject(
        cause instanceof AuthenticationException
          ? cause
          : new InternalAuthenticationServiceException(`The Passport strategy ${strategy.name} failed`, { cause }),
      );
    const run = Object.assign(Object.create(strategy) as PassportStrategy, {
      success(user: object, info?: object) {
        Object.assign(req, { authInfo: info ?? {} });
        resolve(user);
      },
      fail: (challenge?: { message?: unknown } | string) => reject(new BadCredentialsException(messageOf(challenge))),
      redirect: (url: string, status = 302) => reject(new Undecided({ url, status })),
      pass: () => reject(new Undecided()),
      error,
    });
    // A copy of the options, as strategies write to them.
    new Promise((started) => started(run.authenticate(req, { ...options } as never))).catch(error);
  });
}

function messageOf(challenge: { message?: unknown } | string | undefined): string | undefined {
  const message = typeof challenge === 'string' ? challenge : challenge?.message;
  return typeof message === 'string' ? message : undefined;
}
