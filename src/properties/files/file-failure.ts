import { HaricotError } from '../../errors/haricot-error.js';

/** The error for an invalid file. `problem` and `action` must not quote the file, which may hold secrets. */
export function invalidFile(origin: string, problem: string, action: string): HaricotError {
  return new HaricotError('INVALID_PROPERTY_FILE', `${origin} ${problem}`, { action });
}

/** Returns a function that maps an offset in the text to `file:line`. */
export function locator(file: string, text: string): (offset: number) => string {
  const breaks = Array.from(text.matchAll(/\n/g), ({ index }) => index);
  return (offset) => {
    let [low, high] = [0, breaks.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (breaks[middle]! < offset) low = middle + 1;
      else high = middle;
    }
    return `${file}:${low + 1}`;
  };
}
