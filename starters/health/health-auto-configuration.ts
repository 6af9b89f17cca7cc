import { setTimeout as sleep } from 'node:timers/promises';
import {
  ApplicationReadyEvent,
  AutoConfiguration,
  Bean,
  ContextClosedEvent,
  EventListener,
  HealthIndicator,
  Import,
  listOf,
  type Logger,
  loggerFor,
  Order,
  starter,
} from 'haricot';
import { Middleware, WebStarter } from 'haricot/web';
import { HealthCheck } from './health-check.js';
import { healthEndpoint } from './health-endpoint.js';
import { HealthProperties } from './health-properties.js';

/** Serves `/actuator/health` from the `HealthIndicator` beans. It comes before sessions and security, so a probe needs neither. */
@AutoConfiguration({ name: 'HealthAutoConfiguration' })
@Import(HealthProperties)
export class HealthAutoConfiguration {
  private isReady = false;
  private shutdownDelayMillis = 0;

  /** @internal */
  @Bean(Middleware, { inject: [listOf(HealthIndicator), HealthProperties, loggerFor('health')] })
  @Order(-300)
  healthEndpoint(indicators: readonly HealthIndicator[], properties: HealthProperties, logger: Logger): Middleware {
    const { timeout, shutdownDelay } = properties.endpoint.health;
    this.shutdownDelayMillis = shutdownDelay.millis;
    const checks = indicators.map((indicator) => new HealthCheck(indicator, timeout.millis, logger));
    return healthEndpoint(checks, () => this.isReady, properties);
  }

  /** @internal */
  @EventListener(ApplicationReadyEvent)
  acceptTraffic(): void {
    this.isReady = true;
  }

  /** @internal */
  @EventListener(ContextClosedEvent)
  @Order(Number.MIN_SAFE_INTEGER)
  async refuseTraffic(): Promise<void> {
    if (!this.isReady) return;
    this.isReady = false;
    if (this.shutdownDelayMillis > 0) await sleep(this.shutdownDelayMillis);
  }
}

/** The health starter, for `@Import`. It brings the web starter. */
export const HealthStarter = starter('health', [WebStarter, HealthAutoConfiguration]);
