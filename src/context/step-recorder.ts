import type { CreationObserver } from '../beans/bean-creator.js';
import type { SelectionObserver } from '../conditions/select-beans.js';
import type { CallSite } from '../errors/call-site.js';

/** The line that a step links to: that of a call, or that on which a function or a class is declared. */
export type StepSource = CallSite | { readonly length: number };

/**
 * Lets a starter add its own steps to `haricot explain --steps`. It is `context.steps`, which is `undefined` in an
 * ordinary start, so that with `?.` not even the text is computed.
 *
 * @example
 * context.steps?.record('mail', `Send mail through ${transport.name}.`);
 */
export interface StepRecorder {
  /**
   * Records a step, below the bean that is being created.
   *
   * @param phase what kind of step it is, such as the name of the starter
   * @param text a sentence that holds no secret
   * @param source by default, the line of this call
   */
  record(phase: string, text: string, source?: StepSource): void;
  /** As `record`, and puts the steps that follow below this one, until `end` is called or the bean has been created. */
  begin(phase: string, text: string, source?: StepSource): { end(): void };
  /** What the steps call an object that is a bean: `App.users`, or `HttpSecurity #2` for an instance of a prototype. */
  nameOf(object: unknown): string | undefined;
}

/** @internal Is told of everything that happens in a start. Only `inspect` has one. */
export interface StartObserver extends StepRecorder, SelectionObserver, CreationObserver {
  refreshing(): void;
}
