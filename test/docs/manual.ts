import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/set-up.js';

export const read = (path: string) => readFileSync(join(root, path), 'utf8').replaceAll('\r\n', '\n');

/** The files in and below some folders whose names end so, by their paths from the project's root. */
export const filesIn = (folders: string[], ending: string) =>
  folders
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((name) => `${folder}/${name}`))
    .filter((path) => path.endsWith(ending))
    .map((path) => ({ path: path.replaceAll('\\', '/'), text: read(path) }));

/** The generated reference. Its examples are fragments, which are not compiled. */
export const API_PAGES = filesIn(['docs/api'], '.md');

/** The pages that are written, not generated. */
export const PAGES = [
  { path: 'README.md', text: read('README.md') },
  ...filesIn(['docs'], '.md').filter(({ path }) => !path.startsWith('docs/api/')),
];
