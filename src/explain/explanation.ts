import type { Section } from '../context/section-contributor.js';

/** A bean, or a declaration that did not become one. */
export interface ExplainedBean {
  /** Its place in `Explanation.beans`. */
  id: number;
  name: string;
  /** The type that it was declared as. */
  type: string;
  /** Every type that it matches. */
  types: string[];
  /** Its declaration, such as `App.users`. */
  label: string;
  /** From the working directory, and in the TypeScript source where there is a source map. */
  location?: { file: string; line: number };
  /** `framework` is what the app imports from a package, such as `AuthenticationConfiguration`. */
  origin: 'app' | 'framework' | 'auto-configuration';
  /** The configuration of a `@Bean` method. */
  declaredIn?: number;
  included: boolean;
  primary: boolean;
  scope: string;
  /** The outcomes of its own conditions, up to the first that did not match. */
  conditions: { match: boolean; reason: string }[];
  /** `because` holds the beans that made it back off, and `with` the configuration that it fell with. */
  skipped?: { reason: string; because: number[]; with?: number };
  /** The beans that it was given or asked for, and those that its declaration asks for, even if it was never created. */
  uses: number[];
}

/** One thing that happened in a start. */
export interface StartStep {
  /** `definitions`, `conditions`, `beans`, or what a starter calls its own steps, such as `security`. */
  phase: string;
  /** How many steps it is part of. One that is deeper than the step before it happened within that step. */
  depth: number;
  /** A sentence, with secrets masked and control characters escaped. */
  text: string;
  /** The line behind it: from the working directory, and in the TypeScript source where there is a source map. */
  location?: { file: string; line: number };
  /** The id of the bean that it is about. */
  bean?: number;
}

/** What an app is made of, and why. It is plain JSON. */
export interface Explanation {
  beans: ExplainedBean[];
  sections: Section[];
  /** The lines of the start, such as `WARN [security] ...`, with secrets masked. Only `inspect` has them. */
  log: string[];
  /** What happened in the start, in order, up to its failure if it failed. Only `inspect` has them. */
  steps: StartStep[];
  /** Why the app could not start. */
  failure?: {
    code: string;
    message: string;
    /** The line of the app that threw. */
    location?: { file: string; line: number };
    /** The bean whose creation failed, or the beans of a cycle. */
    beans?: number[];
  };
}
