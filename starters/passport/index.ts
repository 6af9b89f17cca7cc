/**
 * Passport strategies as logins of a chain.
 *
 * @packageDocumentation
 */
export { PassportConfigurer, PassportStarter } from './passport-configurer.js';
export type { PassportStrategy } from './run-strategy.js';
export type { StrategyConfigurer } from './strategy-configurer.js';
