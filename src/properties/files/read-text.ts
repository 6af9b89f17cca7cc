import { isUtf8 } from 'node:buffer';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { invalidFile, locator } from './file-failure.js';

export const MAX_BYTES = 1024 * 1024;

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
export function readText(directory: string, file: string, mayBeLatin1 = false): string | undefined {
  const path = resolve(directory, file);
  const stats = attempt(file, () => statSync(path));
  // Python's virtual environments are often in a folder named .env.
  if (!stats || (file.toLowerCase() === '.env' && stats.isDirectory())) return undefined;
  if (!stats.isFile()) throw invalidFile(file, 'is not a regular file', 'Put a file in its place, or remove it.');
  if (stats.size > MAX_BYTES) {
    throw invalidFile(file, 'is larger than 1 MB', 'Move bulk data to a file of its own, and give its path here.');
  }
  const bytes = attempt(file, () => readFileSync(path));
  return bytes && decode(bytes, file, mayBeLatin1);
}

/** Accesses a file. Returns `undefined` if it is missing, and throws if it cannot be read. */
export function attempt<T>(file: string, access: () => T): T | undefined {
  try {
    return access();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') return undefined;
    throw invalidFile(file, `cannot be read (${code})`, 'Let the user that runs the app read it, or remove it.');
  }
}

/** Latin-1 is Java's encoding for `.properties`. Elsewhere it would be a guess, which could silently change a password. */
function decode(bytes: Buffer, file: string, mayBeLatin1: boolean): string {
  const encoding = encodingOf(bytes);
  const isValid = encoding === 'utf-8' && isUtf8(bytes);
  const isLatin1 = mayBeLatin1 && encoding === 'utf-8' && !isValid && bytes.toString('hex', 0, 3) !== 'efbbbf';
  const text = (isLatin1 ? bytes.toString('latin1') : new TextDecoder(encoding).decode(bytes))
    .replace(/\r\r?\n|\r/g, '\n')
    // Concatenated files keep their byte-order marks.
    .replace(/^\ufeff+/gm, '');
  const damaged = text.search(isValid ? /\0/ : /[\0\ufffd]/);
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
