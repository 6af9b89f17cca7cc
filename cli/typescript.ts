import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

export function isTypeScript(file: string): boolean {
  return /\.([cm]?ts|tsx)$/.test(file);
}

/** Whether this Node strips the types of such a file by itself. */
export function nodeCanRun(file: string): boolean {
  return Boolean((process.features as { typescript?: unknown }).typescript) && !file.endsWith('.tsx');
}

/** The app's own tsx, if it has one. */
export function findTsx(entry: string): string | undefined {
  try {
    return createRequire(resolve(entry)).resolve('tsx');
  } catch {
    return undefined;
  }
}

/** Lets Node import TypeScript as `tsx ENTRY` would. */
export async function enableTypeScript(entry: string): Promise<void> {
  const tsx = findTsx(entry);
  if (tsx) await import(pathToFileURL(tsx).href);
}
