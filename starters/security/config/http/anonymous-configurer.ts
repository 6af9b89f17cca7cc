import { checkAuthorities } from '../../core/authentication/authorities.js';
import { AnonymousAuthenticationFilter } from '../../web/anonymous/anonymous-authentication-filter.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';

/** The options of `http.anonymous()`. */
export class AnonymousConfigurer extends AbstractHttpConfigurer {
  #principal: unknown;
  #authorities: string[] | undefined;

  /** The principal of a visitor who has not logged in; by default `anonymousUser`. */
  principal(principal: unknown): this {
    this.#principal = principal;
    return this;
  }

  /** The authorities of such a visitor; by default `ROLE_ANONYMOUS`. */
  authorities(...authorities: string[]): this {
    checkAuthorities(authorities);
    this.#authorities = authorities;
    return this;
  }

  override configure(): Promise<void> {
    return this.addFilter(new AnonymousAuthenticationFilter(this.#principal, this.#authorities));
  }
}
