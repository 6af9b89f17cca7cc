import { ApplicationEventPublisher, CallSite, HaricotError } from 'haricot';
import * as rules from '../../core/authorization/access-rules.js';
import { RoleHierarchy } from '../../core/authorization/role-hierarchy.js';
import { AuthorizationFilter } from '../../web/authorization/authorization-filter.js';
import { AuthorizationRule, type RequestAuthorizationContext } from '../../web/authorization/authorization-rule.js';
import { hasIpAddress } from '../../web/authorization/has-ip-address.js';
import { hiddenRules } from '../../web/authorization/hidden-rules.js';
import { declaredAt, whereDeclared } from '../../web/chain/declared-at.js';
import { ExactUrlRequestMatcher } from '../../web/matchers/path-request-matchers.js';
import { ANY_REQUEST, type RequestMatcher } from '../../web/matchers/request-matcher.js';
import { toMatchers, type RequestMatcherLike } from '../../web/matchers/request-matchers.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import type { HttpSecurity } from './http-security.js';

type RequestRule = rules.AccessRule<RequestAuthorizationContext>;

/** The rules of `http.authorizeHttpRequests()`, in the order in which they are asked. */
export class AuthorizeHttpRequestsConfigurer extends AbstractHttpConfigurer {
  readonly #rules: AuthorizationRule[] = [];
  /** Matchers that still wait for their rule. */
  #open: readonly RequestMatcher[] | undefined;

  /**
   * Picks requests by path patterns, regular expressions or functions, after an HTTP method if you like.
   *
   * @example
   * ```ts
   * rules.requestMatchers('DELETE', '/reports/**').hasRole('ADMIN');
   * ```
   */
  requestMatchers(...patterns: RequestMatcherLike[]): AuthorizedUrl {
    return this.#pick(toMatchers(patterns), CallSite.ofCaller());
  }

  /** Picks every request that no earlier rule has. No rule can follow. */
  anyRequest(): AuthorizedUrl {
    return this.#pick([ANY_REQUEST]);
  }

  /** @internal Opens the pages of a login or a logout, ahead of the app's rules. */
  permitFirst(...targets: (string | RequestMatcher | undefined)[]): void {
    const matchers = [...new Set(targets)]
      .filter((target) => target !== undefined)
      .map((target) => (typeof target === 'string' ? new ExactUrlRequestMatcher(target) : target));
    this.#rules.unshift(...matchers.map((matcher) => new AuthorizationRule(matcher, rules.permitAll)));
  }

  override async configure(http: HttpSecurity): Promise<void> {
    this.#assertNoneOpen();
    if (this.#rules.length === 0) {
      throw new HaricotError('INVALID_RULE', 'authorizeHttpRequests has no rule', {
        action: 'Give it at least one, such as rules.anyRequest().authenticated().',
      });
    }
    for (const { rule, hiddenBy } of hiddenRules(this.#rules)) {
      http.logger.warn(
        `The rule [${rule.description}] never decides, as [${hiddenBy.description}] comes first and matches all of ` +
          `its requests. Move the narrower rule up, or delete it.${whereDeclared(rule)}`,
      );
    }
    for (const rule of this.#rules) {
      const warning = rules.factorAsAuthorityWarning(rule.access, `[${rule.description}]`);
      if (warning) http.logger.warn(warning + whereDeclared(rule));
    }
    const events = http.getSharedObject(ApplicationEventPublisher)!;
    const precondition = await http.sharedObjectOrBean(rules.AccessPrecondition);
    return this.addFilter(
      new AuthorizationFilter([...this.#rules], http.getSharedObject(RoleHierarchy), events, http.logger, precondition),
    );
  }

  #pick(matchers: readonly RequestMatcher[], site?: CallSite): AuthorizedUrl {
    this.#assertNoneOpen();
    const last = this.#rules.at(-1);
    if (last?.matcher === ANY_REQUEST) {
      throw new HaricotError('UNREACHABLE_RULE', `the rule for ${describe(matchers)} comes after anyRequest()`, {
        details: [['Hidden by', last.description]],
        action: 'The first rule that matches decides, so move anyRequest() to the end.',
      });
    }
    this.#open = matchers;
    return new AuthorizedUrl((access) => {
      this.#rules.push(...matchers.map((matcher) => declaredAt(new AuthorizationRule(matcher, access), site)));
      this.#open = undefined;
      return this;
    });
  }

  #assertNoneOpen(): void {
    if (!this.#open) return;
    throw new HaricotError('INVALID_RULE', `nothing says who may request ${describe(this.#open)}`, {
      action: "Finish the rule with a call such as .permitAll(), .authenticated() or .hasRole('ADMIN').",
    });
  }
}

function describe(matchers: readonly RequestMatcher[]): string {
  return matchers.map((matcher) => matcher.description).join(', ');
}

/** Says who may make the requests that were picked. */
export class AuthorizedUrl {
  readonly #finish: (access: RequestRule) => AuthorizeHttpRequestsConfigurer;

  /** @internal */
  constructor(finish: (access: RequestRule) => AuthorizeHttpRequestsConfigurer) {
    this.#finish = finish;
  }

  /**
   * Whoever a function of your own grants. It may be async.
   *
   * @example
   * ```ts
   * rules.requestMatchers('/users/{name}/**').access((caller, { variables }) => caller.name === variables.name);
   * ```
   */
  access(rule: RequestRule): AuthorizeHttpRequestsConfigurer {
    if (typeof rule !== 'function') {
      throw new HaricotError('INVALID_RULE', 'access() was given something that is not a function', {
        action:
          "There are no expression strings. Write access(allOf(hasRole('A'), hasRole('B'))), or (caller) => boolean.",
      });
    }
    return this.#finish(rule);
  }

  /** Allows everyone, logged in or not. */
  permitAll(): AuthorizeHttpRequestsConfigurer {
    return this.access(rules.permitAll);
  }

  /** Denies everyone. */
  denyAll(): AuthorizeHttpRequestsConfigurer {
    return this.access(rules.denyAll);
  }

  /** Allows any user who has logged in, also by a remember-me cookie. */
  authenticated(): AuthorizeHttpRequestsConfigurer {
    return this.access(rules.authenticated);
  }

  /** Logged in, and not only by a remember-me cookie. */
  fullyAuthenticated(): AuthorizeHttpRequestsConfigurer {
    return this.access(rules.fullyAuthenticated);
  }

  /** Allows only users who were logged in by a remember-me cookie. */
  rememberMe(): AuthorizeHttpRequestsConfigurer {
    return this.access(rules.rememberMe);
  }

  /** Allows only visitors who have not logged in. */
  anonymous(): AuthorizeHttpRequestsConfigurer {
    return this.access(rules.anonymous);
  }

  /** Allows users with this role: `hasRole('ADMIN')` asks for the authority `ROLE_ADMIN`. */
  hasRole(role: string): AuthorizeHttpRequestsConfigurer {
    return this.access(rules.hasRole(role));
  }

  /** Allows users with at least one of these roles. */
  hasAnyRole(...roles: string[]): AuthorizeHttpRequestsConfigurer {
    return this.access(rules.hasAnyRole(...roles));
  }

  /** Allows users with this authority, to which no prefix is added. */
  hasAuthority(authority: string): AuthorizeHttpRequestsConfigurer {
    return this.access(rules.hasAuthority(authority));
  }

  /** Allows users with at least one of these authorities. */
  hasAnyAuthority(...authorities: string[]): AuthorizeHttpRequestsConfigurer {
    return this.access(rules.hasAnyAuthority(...authorities));
  }

  /** Whoever calls from one of these addresses or ranges, such as `10.0.0.0/8`, logged in or not. */
  hasIpAddress(...ranges: string[]): AuthorizeHttpRequestsConfigurer {
    return this.access(hasIpAddress(...ranges));
  }
}
