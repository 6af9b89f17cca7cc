import { ApplicationContext, Component, loggerFor, type Logger, type SmartInitializingSingleton } from 'haricot';
import type { Application } from 'express';
import { ExpressApplication } from 'haricot/web';
import { chainWarnings, managerWarnings } from '../config/web/chain-warnings.js';
import { AuthenticationManager } from '../core/authentication/authentication-manager.js';
import { Routing } from '../inspect/express/routing.js';
import { earlyRouteWarnings, routeWarnings } from '../inspect/warnings/route-warnings.js';
import { ruleWarnings } from '../inspect/warnings/rule-warnings.js';
import { FilterChainProxy } from '../web/chain/filter-chain-proxy.js';
import { PathPattern } from '../web/matchers/path-pattern.js';
import { hostAudits } from '../web/mount/host-warnings.js';
import { SecurityMiddleware } from '../web/mount/security-middleware.js';
import { SecurityProperties } from '../config/security-properties.js';
import { FailOnWarning } from './fail-on-warning.js';
import { undeclaredContractWarnings } from './undeclared-contracts.js';
import { unusedManagerWarnings, unusedUserPropertyWarnings } from './unused-configuration.js';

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
    const warnings = [
      ...undeclaredContractWarnings(this.context),
      ...(await unusedManagerWarnings(this.context, chains)),
      ...unusedUserPropertyWarnings(this.context, [StartupChecks, FailOnWarning]),
      ...(await chainWarnings(chains)),
      ...ruleWarnings(chains),
    ];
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
}
