import type { Request } from 'express';
import { describeRule, type AccessRule, type AuthorizationContext } from '../../core/authorization/access-rules.js';
import type { RequestMatcher } from '../matchers/request-matcher.js';

/** The context that a request's rule receives along with the caller. */
export interface RequestAuthorizationContext extends AuthorizationContext {
  readonly req: Request;
  /** The decoded variables of the rule's path pattern. */
  readonly variables: Readonly<Record<string, string>>;
}

/** Which requests, and who may make them. */
export class AuthorizationRule {
  readonly description: string;

  constructor(
    readonly matcher: RequestMatcher,
    readonly access: AccessRule<RequestAuthorizationContext>,
  ) {
    this.description = `${matcher.description}: ${describeRule(access)}`;
  }
}
