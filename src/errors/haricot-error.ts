/** A labelled line under a failure's description, such as `Needed by  App.users`. */
export type FailureDetail = readonly [label: string, text: string];

/** The details of a `HaricotError`, besides its description. */
export interface Failure {
  /** What to do about it, in whole sentences. */
  action: string;
  details?: readonly FailureDetail[];
  cause?: unknown;
}

/**
 * A mistake that the app's author can fix. It says what happened, where, and what to do.
 *
 * @example
 * ```ts
 * throw new HaricotError('PORT_IN_USE', 'port 8080 is in use', { action: 'Stop what holds it, or set server.port.' });
 * ```
 */
export class HaricotError extends Error {
  override readonly name = 'HaricotError';
  readonly action: string;
  readonly details: readonly FailureDetail[];

  /**
   * @param code stays the same from release to release, unlike the wording
   * @param description what happened: lower case and without a full stop, as it may follow a colon
   */
  constructor(
    readonly code: string,
    readonly description: string,
    { action, details = [], cause }: Failure,
  ) {
    super(
      [`${description}.`, table(details), `  ${action.replaceAll('\n', '\n  ')}`].filter(Boolean).join('\n\n'),
      cause === undefined ? undefined : { cause },
    );
    this.action = action;
    this.details = details;
  }
}

function table(details: readonly FailureDetail[]): string {
  const width = details.reduce((widest, [label]) => Math.max(widest, label.length), 0);
  return details
    .map(([label, text], row) => {
      const heading = label === details[row - 1]?.[0] ? '' : label;
      return `  ${heading.padEnd(width)}  ${text.replaceAll('\n', `\n${' '.repeat(width + 4)}`)}`;
    })
    .join('\n');
}
