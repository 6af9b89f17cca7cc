import type { Verb } from '../verb.js';

/** Verbs are loaded lazily, because `explain` must work in an app without Express. */
export const VERBS: Readonly<Record<string, () => Promise<Verb>>> = {
  explain: async () => (await import('./explain.js')).explain,
  trace: async () => (await import('./trace.js')).trace,
  routes: async () => (await import('./routes.js')).routes,
  report: async () => (await import('./report.js')).report,
};
