// Joins the modules that tsc wrote into one for each subpath. Node loads hundreds of small modules several times slower.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { rolldown } from 'rolldown';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');
const { exports, bin } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const entries = [...Object.values(exports).flatMap((target) => target.default ?? []), ...Object.values(bin)];
const input = Object.fromEntries(entries.map((path) => [/dist\/(.*)\.js$/.exec(path)[1], join(root, path)]));

/** The files of dist/ that stay. */
const needed = new Set();

/** Hands on tsc's source maps, so that the joined files still lead to the TypeScript source. */
const withSourceMaps = {
  name: 'with-source-maps',
  load(file) {
    if (!file.startsWith(dist)) return null;
    const code = readFileSync(file, 'utf8').replace(/^\/\/# sourceMappingURL=.*/m, '');
    return { code, map: readFileSync(`${file}.map`, 'utf8') };
  },
};

/** Leaves packages outside. Haricot's own subpaths become files, which Node finds sooner. */
const withoutDependencies = {
  name: 'without-dependencies',
  resolveId(specifier, importer) {
    // The command asks for Haricot by name, as the app does, so that a tsconfig's `paths` lead both to one copy.
    if (/^haricot(\/|$)/.test(specifier) && !importer.startsWith(join(dist, 'cli'))) {
      return join(root, exports[specifier.replace('haricot', '.')].default);
    }
    if (/^[\w@#]/.test(specifier) && !specifier.startsWith(dist)) return { id: specifier, external: true };
    if (!specifier.endsWith('.cjs')) return null;
    // CommonJS stays a file of its own: joined, its `require` calls would be hidden from an app's bundler.
    const id = join(dirname(importer), specifier);
    needed.add(id).add(`${id}.map`);
    return { id, external: 'relative' };
  },
};

/**
 * To `import` one of its own modules, Node first loads all the lazy parts of it, such as undici for `node:http`.
 * No line moves, so the source maps hold.
 */
const withBuiltinModules = {
  name: 'with-builtin-modules',
  renderChunk(code, { moduleIds }) {
    if (moduleIds.length === 0) return null;
    const [imports] = /^(import .*\n)*/.exec(code);
    const required = imports.replace(
      /^import (\{.*\}) from ("node:.*");$/gm,
      (_, names, name) => `const ${names.replaceAll(' as ', ': ')} = process.getBuiltinModule(${name});`,
    );
    return { code: required + code.slice(imports.length), map: null };
  },
};

// A chunk for each of these subpaths, with all that it imports and no earlier one holds. Left alone, the bundler would
// split them wherever another subpath needs only a part.
const groups = ['.', './web', './data', './session', './security'].map((subpath) => ({
  name: subpath.slice(2) || 'container',
  test: (id) => id === join(root, exports[subpath].default),
}));

const bundle = await rolldown({
  input,
  platform: 'neutral',
  plugins: [withoutDependencies, withSourceMaps, withBuiltinModules],
});
const options = {
  dir: dist,
  chunkFileNames: 'chunks/[name]-[hash].js',
  codeSplitting: { groups },
  sourcemap: true,
  sourcemapExcludeSources: true,
  // Comments stay in the source and in the declarations, where they are read. Those for bundlers stay here too.
  comments: { legal: true, annotation: true, jsdoc: false },
};
const { output } = await bundle.write(options);

for (const { fileName } of output) needed.add(join(dist, fileName));

/** Keeps a file of declarations, its map, and those that it leads to. */
function keepDeclarations(file) {
  if (needed.has(file)) return;
  needed.add(file).add(`${file}.map`);
  const code = readFileSync(file, 'utf8').replace(/\/\*\*.*?\*\//gs, '');
  for (const [, path, c] of code.matchAll(/(?:from |import[ (])['"](\.[^'"]*)\.(c?)js['"]/g)) {
    keepDeclarations(join(dirname(file), `${path}.d.${c}ts`));
  }
}
for (const { types } of Object.values(exports)) if (types) keepDeclarations(join(root, types));

for (const folder of ['src', 'starters', 'cli']) {
  for (const file of readdirSync(join(dist, folder), { recursive: true })) {
    const path = join(dist, folder, file);
    if (/\.(c?js|c?ts|map)$/.test(file) && !needed.has(path)) rmSync(path);
  }
}
