/**
 * Rules that demand several authentication factors, or a recent one.
 *
 * @packageDocumentation
 */
export { enableFactors, type FactorPage } from './enable-factors.js';
export { EnableMultiFactorAuthentication, type MultiFactorOptions } from './enable-multi-factor-authentication.js';
export { factorsOf, withFactors } from './factors.js';
export { type FactorOptions, hasFactor } from './has-factor.js';
