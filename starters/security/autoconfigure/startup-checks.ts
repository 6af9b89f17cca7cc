import { ApplicationContext, Component, loggerFor, type Logger, type SmartInitializingSingleton } from 'haricot';
import type { Application } from 'express';
import { ExpressApplication } from 'haricot/web';
import { chainWarnings, managerWarnings } from '../config/web/chain-warnings.js';
import { AuthenticationManager } from '../core/authentication/authentication-manager.js';
import { UserDetailsService } from '../core/users/user-details-service.js';
import { Routing } from '../inspect/express/routing.js';
import { earlyRouteWarnings, routeWarnings } from '../inspect/warnings/route-warnings.js';
import { ruleWarnings } from '../inspect/warnings/rule-warnings.js';
import { FilterChainProxy } from '../web/chain/filter-chain-proxy.js';
import { PathPattern } from '../web/matchers/path-pattern.js';
import { hostAudits } from '../web/mount/host-warnings.js';
import { SecurityMiddleware } from '../web/mount/security-middleware.js';
import { SecurityProperties } from './security-properties.js';

/** Says at start-up what would otherwise show at the first login, or never. */
@Component({ inject: [ApplicationContext, FilterChainProxy, SecurityProperties, loggerFor('security')] })
export class StartupChecks implements SmartInitializingSingleton {
  constructor(
    private readonly context: ApplicationContext,
    private readonly proxy: FilterChainProxy,
    private readonly properties: SecurityProperties,
    private readonly logger: Logger,
  ) {}

  async afterSingletonsInstantiated(): Promise<void> {
    const { chains } = this.proxy;
    const warnings = [...this.undeclaredUserServices(), ...(await chainWarnings(chains)), ...ruleWarnings(chains)];
    for (const definition of this.context.getBeanProvider(AuthenticationManager).definitions) {
      const manager = this.context.getSingleton(definition) as AuthenticationManager | undefined;
      if (manager)
        warnings.push(...(await managerWarnings(`The AuthenticationManager bean ${definition.label}`, manager)));
    }
    for (const warning of new Set([...warnings, ...this.auditRoutes()])) this.logger.warn(warning);
  }

  /** With `secure()` the routes come later, and so does their audit. */
  private auditRoutes(): string[] {
    const { context } = this;
    const servedElsewhere = this.properties.servedElsewhere.map((pattern) => new PathPattern(pattern));
    const audit = (app: Application): string[] => {
      try {
        const routing = new Routing(context, app);
        const early = context.containsBean(SecurityMiddleware) ? [] : earlyRouteWarnings(routing);
        return [...early, ...routeWarnings(routing, servedElsewhere)];
      } catch (error) {
        // The audit reads Express's internals, which instrumentation may have changed.
        return [`The routes could not be checked against the rules: ${String(error)}. Test your rules with requests.`];
      }
    };
    if (context.containsBean(SecurityMiddleware)) hostAudits.set(context.getBean(SecurityMiddleware), audit);
    else if (context.containsBean(ExpressApplication)) return audit(context.getBean(ExpressApplication));
    return [];
  }

  /** `implements` leaves no trace at run time, so such a bean would not switch the generated user off. */
  private undeclaredUserServices(): string[] {
    const { context } = this;
    const declared = context.getBeanProvider(UserDetailsService).definitions;
    const inUse = new Set(declared.map((definition) => context.getSingleton(definition)));
    return context.beanDefinitions.flatMap((definition) => {
      const bean = context.getSingleton(definition) ?? (definition.type as { prototype?: unknown }).prototype;
      const looksLikeOne = typeof (bean as Partial<UserDetailsService> | undefined)?.loadUserByUsername === 'function';
      if (!looksLikeOne || declared.includes(definition) || inUse.has(bean)) return [];
      return (
        `The bean ${definition.label} looks like a UserDetailsService but is not declared as one, so it is not picked up. ` +
        'Let its class extend UserDetailsService, or add @Implements(UserDetailsService).'
      );
    });
  }
}
