import { statSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { PropertyValue } from '../property-source.js';
import { invalidProperty } from '../property-type.js';
import { readConfigTree } from './config-tree.js';
import { parseJson } from './json-format.js';
import { parseProperties } from './properties-format.js';
import { attempt, namesIn, readText, spellingIn } from './read-text.js';
import { parseYaml } from './yaml-format.js';

/** By extension. In one folder, a later format overrides an earlier one. */
const FORMATS = new Map<string, (text: string, file: string) => PropertyValue[][] | Promise<PropertyValue[][]>>([
  ['.json', parseJson],
  ['.yaml', parseYaml],
  ['.yml', parseYaml],
  ['.properties', parseProperties],
]);
const SYNTAX = /^(optional:)?(?:([a-z][\w-]+):)?(.*?)(?:\[(\.\w+)\])?$/is;

/** A file, a config tree or a variable that holds documents. */
export interface Resource {
  /** Tells resources apart, so that each is read once. */
  readonly id: string;
  /** The base of the relative locations that it imports. */
  readonly folder: string;
  read(): PropertyValue[][] | Promise<PropertyValue[][]>;
}

/** What locations are resolved against. */
export interface LocationContext {
  readonly directory: string;
  /** The names of the files to look for in a folder, such as `application`. */
  readonly names: readonly string[];
  readonly variables: Readonly<Record<string, string | undefined>>;
}

/** A place to read properties from, in Boot's syntax: `optional:file:config/`, `configtree:/run/secrets/`. */
export class Location {
  readonly isOptional: boolean;
  private readonly scheme: string;
  private readonly path: string;
  private readonly format: string;

  /** @param base the folder of the importing file, for a path without a scheme */
  constructor(
    readonly property: PropertyValue,
    base: string,
    private readonly context: LocationContext,
  ) {
    const [, optional, scheme, path = '', hint] = SYNTAX.exec(property.value.trim())!;
    this.isOptional = optional !== undefined;
    this.scheme = scheme ?? 'file';
    if (scheme === 'classpath') this.path = `./${path}`;
    else if (scheme === 'file' && path.startsWith('///')) this.path = fileURLToPath(`file:${path}`);
    else this.path = scheme || isAbsolute(path) ? path : join(base, path);
    this.format = (hint ?? (scheme === 'env' ? '.properties' : extname(path))).toLowerCase();
    if (/\*/.test(this.parent.replace(/(^|[/\\])\*[/\\]?$/, '')) || (!this.isFolder && basename(path).includes('*'))) {
      throw invalidProperty(property, 'a valid location', 'Use one *, in place of the last folder: config/*/.');
    }
  }

  /** What to write instead, if this kind of location cannot be read. */
  get unsupported(): string | undefined {
    if (!['file', 'classpath', 'configtree', 'env'].includes(this.scheme)) {
      return 'Use file:, configtree: or env:. Haricot has no client for a configuration server.';
    }
    if (this.isFolder || FORMATS.has(this.format)) return undefined;
    return 'End a folder with /, and give the format of a file with another extension, as in settings[.properties].';
  }

  get exists(): boolean {
    if (this.scheme === 'env' || !this.isFolder) return this.resources().length > 0;
    return this.folders().length > 0;
  }

  /** What the location holds in general, or for one profile. A later resource overrides an earlier one. */
  resources(profile?: string): Resource[] {
    const { directory, names, variables } = this.context;
    const { scheme, path, format } = this;
    if (scheme === 'env') {
      const text = profile ? undefined : variables[path];
      if (text === undefined) return [];
      return [{ id: `env:${path}`, folder: '.', read: () => FORMATS.get(format)!(text.replace(/\r\n?/g, '\n'), path) }];
    }
    const suffix = profile ? `-${profile}` : '';
    return this.folders().flatMap((folder) => {
      if (scheme === 'configtree') {
        return profile
          ? []
          : { id: resolve(directory, folder), folder, read: () => [readConfigTree(directory, folder)] };
      }
      if (this.isFolder) {
        return names.flatMap((name) =>
          [...FORMATS.keys()].flatMap((each) => this.file(folder, name + suffix + each, each)),
        );
      }
      const extension = extname(path).toLowerCase() === format ? extname(path) : '';
      return this.file(folder, basename(path, extension) + suffix + extension, format);
    });
  }

  private get isFolder(): boolean {
    return this.scheme === 'configtree' || /[/\\]$/.test(this.path);
  }

  private get parent(): string {
    return this.isFolder ? this.path : dirname(this.path);
  }

  /** Those that exist, with a `*` expanded in alphabetical order. */
  private folders(): string[] {
    const { directory } = this.context;
    const above = dirname(this.parent);
    const candidates =
      basename(this.parent) === '*'
        ? namesIn(resolve(directory, above))
            .filter((name) => !name.startsWith('..'))
            .map((name) => join(above, name))
        : [this.parent];
    return candidates.sort().filter((each) => attempt(each, () => statSync(resolve(directory, each)))?.isDirectory());
  }

  private file(folder: string, name: string, format: string): Resource[] {
    const { directory } = this.context;
    const file = join(folder, spellingIn(namesIn(resolve(directory, folder)), name));
    const id = resolve(directory, file);
    const read: Resource['read'] = () =>
      FORMATS.get(format)!(readText(directory, file, format === '.properties') ?? '', file);
    return attempt(file, () => statSync(id)) ? [{ id, folder, read }] : [];
  }
}
