import type { Request, Response } from 'express';
import type { Awaitable } from 'haricot';
import { httpSessionOf } from 'haricot/session';
import type { Authentication } from '../../core/authentication/authentication.js';
import type { SessionLimit } from './session-limit.js';

/** When a chain creates a session. Plain strings work too. */
export const SessionCreationPolicy = {
  /** For every request. */
  ALWAYS: 'always',
  /** When there is something to keep. This is the default. */
  IF_REQUIRED: 'if-required',
  /** A login is kept only in a session that exists already. */
  NEVER: 'never',
  /** The chain neither creates nor reads nor changes a session. */
  STATELESS: 'stateless',
} as const;
export type SessionCreationPolicy = (typeof SessionCreationPolicy)[keyof typeof SessionCreationPolicy];

/** What happens to the session at a login. */
export type SessionAuthenticationStrategy = (
  req: Request,
  res: Response,
  authentication: Authentication,
) => Awaitable<void>;

/** A new id makes one that was planted before the login worthless. */
export const changeSessionId: SessionAuthenticationStrategy = (req) => httpSessionOf(req).changeId();

/** Also drops what the app kept for the visitor. The page to return to is an attribute, and stays. */
export const newSession: SessionAuthenticationStrategy = (req) => {
  const session = httpSessionOf(req);
  session.clearProperties();
  return session.changeId();
};

/** How one chain treats sessions. */
export class SessionPolicy {
  readonly stateless: boolean;
  readonly fixation: SessionAuthenticationStrategy | undefined;

  constructor(
    readonly creation: SessionCreationPolicy = 'if-required',
    fixation: SessionAuthenticationStrategy = changeSessionId,
    readonly limit?: SessionLimit,
  ) {
    this.stateless = creation === 'stateless';
    this.fixation = this.stateless ? undefined : fixation;
  }
}
