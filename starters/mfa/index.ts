export { enableFactors, type FactorPage } from './enable-factors.js';
export { factorsOf } from './factors.js';
