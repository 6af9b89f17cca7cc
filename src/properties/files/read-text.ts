import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { invalidFile, locator } from './file-failure.js';

const MAX_BYTES = 1024 * 1024;

/** Lists a folder. A missing or unreadable folder counts as empty. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** `application.YML` is found on Windows and macOS, so it must be on Linux too. */
export function spellingIn(names: readonly string[], name: string): string {
  return names.includes(name) ? name : (names.find((each) => each.toLowerCase() === name.toLowerCase()) ?? name);
}

/** A file's text with `\n` for every line ending, or `undefined` if there is no such file. */
export function readText(directory: string, file: string): string | undefined {
  const path = join(directory, file);
  const stats = attempt(file, () => statSync(path));
  // Python's virtual environments are often in a folder named .env.
  if (!stats || (file.toLowerCase() === '.env' && stats.isDirectory())) return undefined;
  if (!stats.isFile()) throw invalidFile(file, 'is not a regular file', 'Put a file in its place, or remove it.');
  if (stats.size > MAX_BYTES) {
    throw invalidFile(file, 'is larger than 1 MB', 'Move bulk data to a file of its own, and give its path here.');
  }
  const bytes = attempt(file, () => readFileSync(path));
  return bytes && decode(bytes, file);
}

function attempt<T>(file: string, access: () => T): T | undefined {
  try {
    return access();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') return undefined;
    throw invalidFile(file, `cannot be read (${code})`, 'Let the user that runs the app read it, or remove it.');
  }
}

/** A code page is never guessed: a wrong guess would silently change a password. */
function decode(bytes: Buffer, file: string): string {
  const text = new TextDecoder(encodingOf(bytes))
    .decode(bytes)
    .replace(/\r\r?\n|\r/g, '\n')
    // Concatenated files keep their byte-order marks.
    .replace(/^\ufeff+/gm, '');
  const damaged = text.search(/[\0\ufffd]/);
  if (damaged < 0) return text;
  throw invalidFile(
    locator(file, text)(damaged),
    'is not valid UTF-8',
    'Save the file as UTF-8. It seems to be in another encoding, such as Latin-1 or Windows-1252.',
  );
}

function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : 'utf-8';
}
