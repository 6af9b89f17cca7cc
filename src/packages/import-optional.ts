import { HaricotError } from '../errors/haricot-error.js';

interface ImportOptionalOptions<M> {
  /** What cannot work without the package, for the message. */
  neededBy?: string;
  /** An `import` of your own, which is typed, and finds the package from your module and not from Haricot's. */
  load?: () => Promise<M>;
}

/**
 * Loads an optional peer dependency, or throws an error that says how to install it.
 *
 * @example
 * ```ts
 * const { createClient } = await importOptional('redis', { load: () => import('redis') });
 * ```
 */
export async function importOptional<M>(name: string, { neededBy, load }: ImportOptionalOptions<M> = {}): Promise<M> {
  try {
    // The name is not a literal, so a bundler neither follows it nor fails where the package is absent.
    return await (load?.() ?? (import(/* @vite-ignore */ /* webpackIgnore: true */ name) as Promise<M>));
  } catch (cause) {
    if (!isMissing(name, cause)) throw cause;
    throw new HaricotError('MISSING_PACKAGE', `the package "${name}" is not installed`, {
      details: neededBy ? [['Needed by', neededBy]] : [],
      action: `Run \`npm install ${name}\`. A bundle does not include it: install it beside the bundle.`,
      cause,
    });
  }
}

/** An installed package with a missing dependency fails with the same code, but names that dependency. */
function isMissing(name: string, error: unknown): boolean {
  const { code, message } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
  const missing = /^Cannot find (?:package|module) '([^']+)'/.exec(message ?? '')?.[1];
  return (code === 'ERR_MODULE_NOT_FOUND' || code === 'MODULE_NOT_FOUND') && `${missing}/`.startsWith(`${name}/`);
}
