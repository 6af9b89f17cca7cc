const MAX_CAUSES = 5;

/**
 * A copy of an error with its name, message, code, stack and causes only. Its other properties may hold a request
 * body or the values of a query, and pino would write them all.
 */
export function bareError(error: unknown, depth = 0): Error | string {
  if (!(error instanceof Error)) return String(error);
  const { name, message, stack, cause, code } = error as NodeJS.ErrnoException;
  const options = cause === undefined || depth === MAX_CAUSES ? undefined : { cause: bareError(cause, depth + 1) };
  return Object.assign(new Error(message, options), { name, stack }, typeof code === 'string' && { code });
}
