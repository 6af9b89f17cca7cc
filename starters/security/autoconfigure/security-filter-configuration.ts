import { Bean, Configuration, Import, Order, SectionContributor } from 'haricot';
import { SessionTypes } from 'haricot/session';
import { ErrorHandler, Middleware } from 'haricot/web';
import { HttpBasicProperties } from '../config/security-properties.js';
import { PassportUserToken } from '../core/authentication/passport-user-token.js';
import { RememberMeAuthenticationToken } from '../core/authentication/trust.js';
import { SwitchUserAuthenticationToken } from '../core/authentication/switch-user-authentication-token.js';
import { UsernamePasswordAuthenticationToken } from '../core/authentication/username-password-authentication-token.js';
import { User } from '../core/users/user.js';
import { LdapUserDetails } from '../ldap/ldap-user-details.js';
import { FilterChainProxy } from '../web/chain/filter-chain-proxy.js';
import { translateRouteErrors } from '../web/exceptions/translate-route-errors.js';
import { AuthenticationConfiguration } from './authentication-configuration.js';

/** Hands security to the web and session starters and to `haricot explain`, as the beans that they look for. */
@Configuration()
@Import(HttpBasicProperties)
export class SecurityFilterConfiguration {
  @Bean(Middleware, { inject: [FilterChainProxy] })
  @Order(-100)
  securityMiddleware(proxy: FilterChainProxy): Middleware {
    return proxy.security;
  }

  @Bean(ErrorHandler)
  @Order(-100)
  securityErrorHandler(): ErrorHandler {
    return translateRouteErrors;
  }

  @Bean(SectionContributor)
  securitySections(): SectionContributor {
    return async (context, beanOf) => {
      const { describeSecurity } = await import('../inspect/security-sections.js');
      const manager = await context.getBean(AuthenticationConfiguration).getAuthenticationManager();
      return describeSecurity(context.getBean(FilterChainProxy).chains, manager, beanOf);
    };
  }

  /** Stored sessions hold these names, so they can never change. */
  @Bean(SessionTypes)
  securitySessionTypes(): SessionTypes {
    return {
      'haricot.UsernamePassword': UsernamePasswordAuthenticationToken,
      'haricot.RememberMe': RememberMeAuthenticationToken,
      'haricot.PassportUser': PassportUserToken,
      'haricot.SwitchUser': SwitchUserAuthenticationToken,
      'haricot.User': User,
      'haricot.LdapUser': LdapUserDetails,
    };
  }
}
