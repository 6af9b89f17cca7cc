import { Bean, Configuration, Import, type Class, type ClassAnnotation } from 'haricot';
import { WebSecurityCustomizer } from '../config/web/web-security.js';
import { EnableGlobalAuthentication } from './enable-global-authentication.js';
import { HttpSecurityConfiguration } from './http-security-configuration.js';
import { SecurityStarter } from './security-starter.js';
import { WebSecurityConfiguration } from './web-security-configuration.js';

/** The options of `@EnableWebSecurity`. */
export interface EnableWebSecurityOptions {
  /** Logs each request's chain, filters and decision. */
  debug?: boolean;
}

@Configuration()
class WebSecurityDebugConfiguration {
  @Bean(WebSecurityCustomizer)
  securityDebug(): WebSecurityCustomizer {
    return (web) => web.debug();
  }
}

/**
 * Locks the app: every request needs a login, until beans of your own say otherwise.
 *
 * @example
 * ```ts
 * @EnableWebSecurity()
 * class App {}
 *
 * await run(App);
 * ```
 */
export function EnableWebSecurity(options?: EnableWebSecurityOptions): ClassAnnotation;
export function EnableWebSecurity(target: Class, context?: ClassDecoratorContext): void;
export function EnableWebSecurity(
  first: Class | EnableWebSecurityOptions = {},
  context?: ClassDecoratorContext,
): ClassAnnotation | void {
  if (typeof first === 'function') return EnableWebSecurity()(first, context);
  return (target, context) => {
    Import(WebSecurityConfiguration, HttpSecurityConfiguration, SecurityStarter)(target, context);
    if (first.debug) Import(WebSecurityDebugConfiguration)(target, context);
    EnableGlobalAuthentication(target, context);
  };
}
