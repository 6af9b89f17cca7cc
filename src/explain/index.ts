/**
 * An app's beans and the reasons for them, as data.
 *
 * @packageDocumentation
 */
export type { ExplanationNode, Section } from '../context/section-contributor.js';
export { captureRun, type CapturedRun } from './capture-run.js';
export { compare, type ComparedNode, type Comparison } from './compare.js';
export { explain } from './explain.js';
export type { ExplainedBean, Explanation, StartStep } from './explanation.js';
export { inspect, type Inspection, type InspectOptions } from './inspect.js';
