import { readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';

/** The folder of Haricot's package. */
export const HARICOT = dirname(createRequire(import.meta.url).resolve('haricot/package.json'));

let sourceFiles: Promise<string[]> | undefined;

/** A file's path within Haricot's package, such as `src/index.ts`. */
export function pathInHaricot(file: string): string {
  return relative(HARICOT, file).replaceAll('\\', '/');
}

/** The text of one of Haricot's source files. The name is looked up in a list, so it can lead to no other file. */
export async function readSource(name: unknown): Promise<string | undefined> {
  const file = (await (sourceFiles ??= listSourceFiles())).find((each) => each === name);
  return file && readFile(join(HARICOT, file), 'utf8');
}

async function listSourceFiles(): Promise<string[]> {
  const folders = ['src', 'starters'].map((name) =>
    readdir(join(HARICOT, name), { recursive: true, withFileTypes: true }),
  );
  return (await Promise.all(folders))
    .flat()
    .filter((entry) => entry.isFile() && entry.name.endsWith('.ts'))
    .map(({ parentPath, name }) => pathInHaricot(join(parentPath, name)));
}
