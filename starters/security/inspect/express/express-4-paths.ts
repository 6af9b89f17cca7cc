// The audit reads paths in the syntax of Express 5. The real layers still decide whether a path leads to a route.

/** What a layer of Express 4 keeps of its path. */
export interface CompiledPath {
  readonly regexp: RegExp;
  readonly keys: readonly { name: string | number }[];
}

const MOUNT_END = String.raw`\/?(?=\/|$)`;

/** A parameter's expression, which has the slash inside its group from Express 4.20 on. */
const COMPILED_PARAMETER = /(?:\\\/\(\?:|\(\?:\\\/)\([^()]+\)\)(\?)?/g;

/** A route's path in the syntax of Express 5. One that only a regular expression can express is given as that. */
export function routePaths(path: string, { regexp }: CompiledPath): (string | RegExp)[] {
  const choice = /:\w+\(([\w-]+(?:\|[\w-]+)*)\)(?!\?)/.exec(path);
  if (choice) {
    return choice[1]!.split('|').flatMap((word) => routePaths(path.replace(choice[0], word), { regexp, keys: [] }));
  }
  const plain = path.replace(/(:\w+)\(\.?\*\)|(?<=\/):\w+\*|\(\.?\*\)/g, '*').replace(/(:\w+)\([^()]*\)/g, '$1');
  if (/[+()[\]{}|^$\\]/.test(plain)) return [regexp];
  return [
    plain
      .replace(/^\*/, '/*')
      .replace(/(\/?)\*(?=(.?))/g, (_all, slash: string, after: string) => {
        if (!slash) return '{:rest}{/*path}';
        return after ? '/*path' : '/{*path}';
      })
      .replace(/([/.]?:\w+|.)\?/g, '{$1}'),
  ];
}

/** The paths of a mount, read back from its regular expression, as Express 4 keeps nothing else. */
export function mountPaths({ regexp, keys }: CompiledPath): (string | RegExp)[] {
  // Before Express 4.20, a list of paths is in a group.
  const all = regexp.source.replace(/^\(\?:(\^.*)\)$/, '$1');
  if (!all.endsWith(MOUNT_END)) return [regexp];
  let index = 0;
  return all
    .slice(0, -MOUNT_END.length)
    .split(`${MOUNT_END}|`)
    .map((source) => {
      const path = source
        .replace(/^\^/, '')
        .replace(COMPILED_PARAMETER, (_all, optional?: string) => {
          const parameter = `/:${keys[index++]?.name}`;
          return optional ? `{${parameter}}` : parameter;
        })
        .replace(/(?:\\\/)?\(\.\*\)$/, '/{*path}')
        .replace(/\\([/.-])/g, '$1');
      return /[?+()[\]|^$\\]/.test(path) ? new RegExp(source, regexp.flags) : path || '/';
    });
}
