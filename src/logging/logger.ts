/** Writes lines under one name. Control characters in a message are escaped, so users' text cannot forge a line. */
export interface Logger {
  /** Whether `debug` writes anything: check it before building a costly message. */
  readonly debugEnabled: boolean;
  debug(message: string): void;
  info(message: string): void;
  warn(message: string): void;
  error(message: string, cause?: unknown): void;
}

/** Escapes line breaks, terminal control codes and bidirectional overrides. */
export function escapeControls(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
