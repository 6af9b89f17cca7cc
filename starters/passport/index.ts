export { PassportConfigurer, PassportStarter } from './passport-configurer.js';
export type { PassportStrategy } from './run-strategy.js';
export type { StrategyConfigurer } from './strategy-configurer.js';
