import { ApplicationContext, Component, Lifecycle, Order } from 'haricot';
import { failingOnWarning, warningsFailure } from '../web/mount/host-warnings.js';
import { SecurityMiddleware } from '../web/mount/security-middleware.js';
import { SecurityProperties } from '../config/security-properties.js';

/** The web starter's warning is about routes that are mounted before security. */
const SECURITY_LOGGERS = /^(security|session|web)(\.|$)/;

/** Applies `security.fail-on-warning`. It starts first: after every check has run, and before the port opens. */
@Component({ inject: [ApplicationContext, SecurityProperties] })
@Order(Number.MIN_SAFE_INTEGER)
export class FailOnWarning extends Lifecycle {
  constructor(
    private readonly context: ApplicationContext,
    private readonly properties: SecurityProperties,
  ) {
    super();
  }

  override start(): void {
    const { context } = this;
    if (!this.properties.failOnWarning) return;
    const warnings = context.startupWarnings.filter(({ logger }) => SECURITY_LOGGERS.test(logger));
    if (warnings.length > 0) throw warningsFailure(warnings.map(({ message }) => message));
    if (context.containsBean(SecurityMiddleware)) failingOnWarning.add(context.getBean(SecurityMiddleware));
  }

  override stop(): void {}
}
