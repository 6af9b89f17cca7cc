import { isInstance, type ApplicationContext, type BeanDefinition, type Class } from 'haricot';
import { AuditEventRepository } from '../core/audit/audit-event-repository.js';
import {
  AuthenticationManager,
  AuthenticationManagerResolver,
  AuthenticationProvider,
} from '../core/authentication/authentication-manager.js';
import { CompromisedPasswordChecker } from '../core/authentication/dao-authentication-provider.js';
import { JwtAuthenticationConverter } from '../core/authentication/jwt-authentication-converter.js';
import { JwtDecoder } from '../core/authentication/jwt-authentication-token.js';
import { RoleHierarchy } from '../core/authorization/role-hierarchy.js';
import { AuthenticationEventPublisher } from '../core/events/default-authentication-event-publisher.js';
import { UserDetailsPasswordService, UserDetailsService } from '../core/users/user-details-service.js';
import { PasswordEncoder } from '../crypto/password-encoder.js';
import { PermissionEvaluator } from '../method/method-rules.js';
import { SecurityFilterChain } from '../web/chain/security-filter-chain.js';
import { CorsConfigurationSource } from '../web/cors/cors-configuration-source.js';
import { HttpFirewall } from '../web/firewall/http-firewall.js';
import { RequestCache } from '../web/request-cache/request-cache.js';
import { PortMapper } from '../web/transport/port-mapper.js';
import { consumersOf } from './unused-configuration.js';

/**
 * The contracts that security finds by their bean type, with their methods. Where those have everyday names, the
 * bean's name or the methods' source must also hold a word that gives the contract away.
 */
const CONTRACTS: readonly (readonly [type: Class, methods: readonly string[], evidence?: RegExp])[] = [
  [UserDetailsService, ['loadUserByUsername']],
  [UserDetailsPasswordService, ['updatePassword'], /UserDetailsPassword|\boutdated\b/i],
  [PasswordEncoder, ['encode', 'matches'], /password|encoder|hash|crypt|\braw\b/i],
  [CompromisedPasswordChecker, ['check'], /compromised/i],
  [AuthenticationProvider, ['authenticate', 'supports']],
  [AuthenticationManager, ['authenticate'], /AuthenticationManager\b/],
  [AuthenticationManagerResolver, ['resolve'], /ManagerResolver|ProviderManager/],
  [AuthenticationEventPublisher, ['publishAuthenticationSuccess', 'publishAuthenticationFailure']],
  [AuditEventRepository, ['add', 'find'], /AuditEvent|AuditRepository/i],
  [JwtDecoder, ['decode'], /JwtDecoder|tokenValue/i],
  [JwtAuthenticationConverter, ['convert'], /JwtAuthentication/i],
  [RoleHierarchy, ['getReachableGrantedAuthorities']],
  [PermissionEvaluator, ['hasPermission'], /Evaluator|\.authorities\b|\b(caller|authentication)\b/i],
  [HttpFirewall, ['check'], /Firewall|RequestRejected/i],
  [CorsConfigurationSource, ['getCorsConfiguration']],
  [RequestCache, ['saveRequest', 'getRequest', 'removeRequest']],
  [PortMapper, ['lookupHttpsPort']],
];

/** A bean that one of these was given has been passed to security by hand. */
const WIRING: readonly Class[] = [SecurityFilterChain, AuthenticationProvider, AuthenticationManager];

/** `implements` leaves no trace at run time, so a bean that only has the methods of a contract is never picked up. */
export function undeclaredContractWarnings(context: ApplicationContext): string[] {
  const beanOf = (definition: BeanDefinition): unknown =>
    context.getSingleton(definition) ?? (definition.type as { prototype?: unknown }).prototype;

  return context.beanDefinitions.flatMap((definition) => {
    const bean = beanOf(definition) as Record<string, unknown> | undefined;
    if (typeof bean !== 'object' || bean === null) return [];
    const found = CONTRACTS.find(([type, methods, evidence]) => {
      if (!methods.every((method) => method in bean && typeof bean[method] === 'function')) return false;
      // A user service that declares this contract is asked to store passwords, whatever its bean type.
      if (type === UserDetailsPasswordService && isInstance(bean, type)) return false;
      if (type === AuthenticationManager && 'supports' in bean) return false;
      if (context.getBeanProvider(type).definitions.some((each) => beanOf(each) === bean)) return false;
      const text = [definition.name, bean.constructor?.name, ...methods.map((method) => String(bean[method]))];
      return !evidence || isInstance(bean, type) || evidence.test(text.join(' '));
    });
    if (!found) return [];
    const isWiring = ({ types }: BeanDefinition): boolean => WIRING.some((type) => types.includes(type));
    if (consumersOf(context, definition).some(isWiring)) return [];
    const { name } = found[0];
    return (
      `The bean ${definition.label} looks like ${/^[AH]/.test(name) ? 'an' : 'a'} ${name} but is not declared as one, ` +
      `so it is not picked up. Let its class extend ${name}, or add @Implements(${name}).`
    );
  });
}
