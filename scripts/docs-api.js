// npm run docs:api -- [output folder]
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import process from 'node:process';
import { Application, Converter } from 'typedoc';
import ts from 'typescript';
import { CompactTheme, SubpathRouter } from './api-reference/compact-theme.js';
import { addUnexportedTypes } from './api-reference/unexported-types.js';
import { root } from './set-up.js';

const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** The name by which an app imports each subpath, by the path of its source. */
const subpaths = new Map(
  Object.entries(manifest.exports)
    .filter(([, target]) => target.types)
    .map(([subpath, { types }]) => [
      join(root, types.replace(/^\.\/dist\/(.*)\.d\.ts$/, '$1.ts')),
      subpath.replace('.', manifest.name),
    ]),
);

const app = await Application.bootstrapWithPlugins(
  {
    entryPoints: [...subpaths.keys()].map((path) => path.replaceAll('\\', '/')),
    sortEntryPoints: false,
    skipErrorChecking: true,
    excludeInternal: true,
    excludePrivate: true,
    excludeExternals: true,
    sort: ['source-order'],
    readme: 'none',
    disableGit: true,
    sourceLinkTemplate: '{path}',
    plugin: ['typedoc-plugin-markdown'],
    theme: 'compact',
    router: 'subpath',
    out: resolve(process.argv[2] ?? join(root, 'docs', 'api')),
    logLevel: 'Warn',
  },
  [],
);
// Only the package's own files: a sample adds a method to `HttpSecurity` too.
const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root, undefined, join(root, 'tsconfig.json'));
app.options.setCompilerOptions([...subpaths.keys()], options, undefined);

app.renderer.defineTheme('compact', CompactTheme);
app.renderer.defineRouter('subpath', SubpathRouter);
app.converter.on(Converter.EVENT_CREATE_DECLARATION, (_context, reflection) => {
  if (reflection.parent.isProject()) reflection.name = subpaths.get(resolve(reflection.sources[0].fullFileName));
});
app.converter.on(Converter.EVENT_RESOLVE_BEGIN, addUnexportedTypes, Infinity);

const project = await app.convert();
if (project) await app.generateOutputs(project);
if (app.logger.hasErrors() || app.logger.hasWarnings()) process.exitCode = 1;
