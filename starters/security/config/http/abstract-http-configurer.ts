import { CallSite } from 'haricot';
import type { Filter } from '../../web/chain/filter.js';
import { SecurityConfigurerAdapter } from '../builders/abstract-configured-security-builder.js';
import type { HttpSecurity } from './http-security.js';

/**
 * The base of a part of the DSL, yours too.
 *
 * @example
 * ```ts
 * class Captcha extends AbstractHttpConfigurer {
 *   override configure(http: HttpSecurity) {
 *     http.addFilterBefore(new CaptchaFilter(), UsernamePasswordAuthenticationFilter);
 *   }
 * }
 * http.with(new Captcha());
 * ```
 */
export abstract class AbstractHttpConfigurer extends SecurityConfigurerAdapter<HttpSecurity> {
  /** Takes this configurer out of the chain. */
  disable(): HttpSecurity {
    this.builder.startSteps?.remove(this, CallSite.ofCaller());
    this.builder.removeConfigurer(this);
    return this.builder;
  }

  /** Post-processes one of Haricot's filters, and adds the result in that filter's place. */
  protected async addFilter(filter: Filter): Promise<void> {
    this.builder.addFilterAt(await this.postProcess(filter), filter.constructor as new () => Filter);
  }
}
