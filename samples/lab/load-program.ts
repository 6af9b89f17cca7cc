import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transform } from 'esbuild';
import { LAST_LINE, type Program } from './program.js';

const urls = new Map<string, string>();

type App = new () => { outbox?: string[] };

/** Writes the program into a folder, compiles it, and returns the class that its last line would run. */
export async function loadProgram(program: Program, folder: string): Promise<App> {
  for (const [name, text] of Object.entries(program)) await writeFile(join(folder, name), text);

  const source = program['app.ts']
    .replace(LAST_LINE, 'export default App;')
    // The folder has no node_modules, and the app must share the lab's copy of Haricot.
    .replace(/ from '(.+)';/g, (_, module: string) => ` from ${JSON.stringify(urlOf(module))};`);
  const { code } = await transform(source, {
    loader: 'ts',
    sourcefile: 'app.ts',
    sourcemap: 'inline',
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
  });
  const compiled = join(folder, 'app.mjs');
  await writeFile(compiled, code);
  return ((await import(pathToFileURL(compiled).href)) as { default: App }).default;
}

/** Under a loader such as tsx, each resolution waits for another thread. */
function urlOf(module: string): string {
  if (!urls.has(module)) urls.set(module, import.meta.resolve(module));
  return urls.get(module)!;
}
