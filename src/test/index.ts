/**
 * Throw-away contexts, for tests of configurations and starters.
 *
 * @packageDocumentation
 */
export { ApplicationContextRunner } from './application-context-runner.js';
