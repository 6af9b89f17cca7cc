/** Writes lines under one name. Control characters in a message are escaped, so users' text cannot forge a line. */
export interface Logger {
  /** Whether `debug` writes anything: check it before building a costly message. */
  readonly debugEnabled: boolean;
  debug(message: string): void;
  info(message: string): void;
  warn(message: string): void;
  error(message: string, cause?: unknown): void;
}
