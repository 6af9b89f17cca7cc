import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { ApplicationContext } from '../context/application-context.js';
import { failedBeans } from '../errors/creation-failures.js';
import { HaricotError } from '../errors/haricot-error.js';
import { locateFrame, locateInFile, type SourceLocation } from '../errors/source-location.js';
import type { Environment } from '../properties/environment.js';
import { isInPackage } from './explain-beans.js';
import type { Explanation } from './explanation.js';
import { maskSecrets } from './mask-secrets.js';

/** `file:3` on the first line, as Node puts it before a syntax error, or `file:3:7: ERROR:`, as esbuild does. */
const COMPILER_PLACE = /^((?:file:|\/|[A-Z]:\\).*):(\d+)\n|^(.+):(\d+):\d+: ERROR: /m;
const MISSING_MODULE = /^Cannot find (?:module|package) '(.+)' imported from (.+)/;

/** Why a start failed, with secrets masked, the beans that failed, and the line of the app that threw. */
export function explainFailure(
  error: unknown,
  context: ApplicationContext | undefined,
  environment: Environment | undefined,
): NonNullable<Explanation['failure']> {
  const { code, message } = error instanceof HaricotError ? error : { code: 'UNEXPECTED', message: String(error) };
  const beans = failedBeans(error)
    .map((bean) => context?.beanDefinitions.indexOf(bean) ?? -1)
    .filter((id) => id >= 0);
  const location = placeOfThrow(error instanceof HaricotError ? (error.cause ?? error) : error);
  return {
    code,
    message: maskSecrets(message, environment),
    ...(location && { location }),
    ...(beans.length > 0 && { beans }),
  };
}

function placeOfThrow(error: unknown): SourceLocation | undefined {
  if (!(error instanceof Error)) return undefined;
  const stack = error instanceof SyntaxError ? stackWithSource(error) : String(error.stack);
  try {
    const [, module, importer] = MISSING_MODULE.exec(error.message) ?? [];
    if (module && importer) return placeOfImport(module, importer);
    const [file, line] = COMPILER_PLACE.exec(stack)?.slice(1).filter(Boolean) ?? [];
    if (file) return locateInFile(file, { lineNumber: Number(line) - 1 });
  } catch {
    // The message only looked like one that names a file.
  }
  // Behind an `await`, the stack of one of Haricot's own errors names only whoever started the app.
  const frames = stack.split('\n').filter((frame) => !(error instanceof HaricotError && frame.includes('at async ')));
  return frames.map(locateFrame).find((place) => place && !place.file.startsWith('node:') && !isInPackage(place));
}

/** Node knows where a module's syntax is wrong, but puts that in the stack only once the error has left a script. */
function stackWithSource(error: SyntaxError): string {
  const { stack } = error;
  try {
    process.getBuiltinModule('node:vm').runInNewContext('throw error', { error });
  } catch {
    // It is the same error.
  }
  const decorated = String(error.stack);
  Reflect.set(error, 'stack', stack);
  return decorated;
}

/** Node names the importing file, but not the line. */
function placeOfImport(module: string, importer: string): SourceLocation {
  const name = basename(module).replace(/\.\w+$/, '');
  const lineNumber = readFileSync(importer, 'utf8')
    .split('\n')
    .findIndex((line) => /\b(?:from|import)[\s(]*['"](.+?)['"]/.exec(line)?.[1]!.includes(name));
  return locateInFile(importer, { lineNumber: Math.max(0, lineNumber) });
}
