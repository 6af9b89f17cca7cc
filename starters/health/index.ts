/**
 * Liveness and readiness checks.
 *
 * @packageDocumentation
 */
export { HealthIndicator, type Health } from 'haricot';
export { HealthAutoConfiguration, HealthStarter } from './health-auto-configuration.js';
