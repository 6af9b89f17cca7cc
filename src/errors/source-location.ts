import { readFileSync } from 'node:fs';
import type { Debugger, Runtime, Session } from 'node:inspector';
import { SourceMap, type SourceMapping } from 'node:module';
import { isAbsolute, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** A class or a method in the user's source. */
export interface Site {
  readonly label: string;
  readonly code: { readonly length: number };
}

export interface SourceLocation {
  readonly file: string;
  readonly line: number;
}

type Translator = (place: Omit<Debugger.Location, 'scriptId'>) => SourceLocation;

/** `at name (file:1:2)`, or `at file:1:2`, where the file may have parentheses of its own. */
const FRAME = /^\s*at (?:async )?(?:.*? \((?=.*\)$))?(.+?):(\d+):(\d+)\)?$/;

/** `App.users (src/app.ts:14)`, or the label alone where the place cannot be found. */
export function describeSite({ label, code }: Site): string {
  const [location] = locate([code]);
  return location ? `${label} (${location.file}:${location.line})` : label;
}

/**
 * Asks V8 where functions are written, through an inspector session inside this process, which opens no port.
 * That costs nothing until something fails, where a stack trace in each decorator would slow every start.
 */
export function locate(functions: readonly object[]): (SourceLocation | undefined)[] {
  const handle = Symbol.for('haricot.locating');
  let session: Session | undefined;
  try {
    session = new (process.getBuiltinModule('node:inspector').Session)();
    session.connect();
    const scripts = new Map<string, Debugger.ScriptParsedEventDataType>();
    session.on('Debugger.scriptParsed', ({ params }) => scripts.set(params.scriptId, params));
    ask(session, 'Debugger.enable');
    const translators = new Map<object, Translator>();
    return functions.map((code) => {
      Reflect.set(globalThis, handle, code);
      const place = functionLocation(session!, `globalThis[Symbol.for('${handle.description}')]`);
      const script = place && scripts.get(place.scriptId);
      if (!script?.url) return undefined;
      if (!translators.has(script)) translators.set(script, translatorFor(script));
      return translators.get(script)!(place!);
    });
  } catch {
    return []; // a Node without an inspector: a message is still good without the place
  } finally {
    Reflect.deleteProperty(globalThis, handle);
    session?.disconnect();
  }
}

/** A session with one's own thread responds before `post` returns. */
function ask<T>(session: Session, method: string, parameters?: object): T | undefined {
  let response: T | undefined;
  session.post(method, parameters, (_, result) => (response = result as T));
  return response;
}

function functionLocation(session: Session, expression: string): Debugger.Location | undefined {
  const objectId = ask<Runtime.EvaluateReturnType>(session, 'Runtime.evaluate', { expression })?.result.objectId;
  const response = ask<Runtime.GetPropertiesReturnType>(session, 'Runtime.getProperties', {
    objectId,
    ownProperties: true,
  });
  const property = response?.internalProperties?.find(({ name }) => name === '[[FunctionLocation]]');
  return property?.value?.value as Debugger.Location | undefined;
}

/** Reads a script's source map, once for all the functions in it. */
function translatorFor(script: { url: string; sourceMapURL?: string; isOnDisk?: boolean }): Translator {
  const url = urlOf(script.url);
  const source = sourceMapOf(script.sourceMapURL, url);
  return ({ lineNumber, columnNumber = 0 }) => {
    const entry: Partial<SourceMapping> = source?.map.findEntry(lineNumber, columnNumber) ?? {};
    const { originalSource: file, originalLine: line, originalColumn: column } = entry;
    if (file === undefined || line === undefined) return { file: shown(url), line: lineNumber + 1 };
    const original = urlOf(file, source!.url);
    // A loader such as tsx rewrites compiled files too. Its map leads only to the file on disk, which has its own.
    const wasRewritten = original.href === url.href && !script.isOnDisk;
    if (wasRewritten) return locateInFile(url.href, { lineNumber: line, columnNumber: column });
    return { file: shown(original), line: line + 1 };
  };
}

/** By script, so that many places in one file read its source map once. */
const translatorsOfFiles = new Map<string, Translator>();

/** The source behind a place in a file as it is on disk. Lines and columns count from 0. */
export function locateInFile(pathOrUrl: string, place: Parameters<Translator>[0]): SourceLocation {
  if (!translatorsOfFiles.has(pathOrUrl)) {
    const script = { url: pathOrUrl, sourceMapURL: sourceMapUrlOf(pathOrUrl), isOnDisk: true };
    translatorsOfFiles.set(pathOrUrl, translatorFor(script));
  }
  return translatorsOfFiles.get(pathOrUrl)!(place);
}

/** The source behind one line of a stack trace, or nothing if the line names no file. */
export function locateFrame(frame: string): SourceLocation | undefined {
  const [, url, line, column] = FRAME.exec(frame) ?? [];
  try {
    return url ? locateInFile(url, { lineNumber: Number(line) - 1, columnNumber: Number(column) - 1 }) : undefined;
  } catch {
    return undefined; // code from eval
  }
}

/** A stack that Node has mapped already names the original file, which has no such comment. */
function sourceMapUrlOf(script: string): string | undefined {
  try {
    return /^\/\/# sourceMappingURL=(\S+)/m.exec(readFileSync(urlOf(script), 'utf8'))?.[1];
  } catch {
    return undefined; // the original file is not deployed
  }
}

function urlOf(pathOrUrl: string, base?: URL): URL {
  return isAbsolute(pathOrUrl) ? pathToFileURL(pathOrUrl) : new URL(pathOrUrl, base);
}

function sourceMapOf(reference: string | undefined, script: URL): { map: SourceMap; url: URL } | undefined {
  if (!reference) return undefined;
  try {
    const inline = /^data:[^,]*;base64,(.*)$/.exec(reference)?.[1];
    const url = inline ? script : new URL(reference, script);
    const text = inline ? Buffer.from(inline, 'base64').toString() : readFileSync(url, 'utf8');
    return { map: new SourceMap(JSON.parse(text) as ConstructorParameters<typeof SourceMap>[0]), url };
  } catch {
    return undefined; // packages often name a map that they do not ship
  }
}

function shown(url: URL): string {
  return url.protocol === 'file:' ? relative(process.cwd(), fileURLToPath(url)).replaceAll('\\', '/') : url.href;
}
