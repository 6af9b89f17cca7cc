/** Decodes strictly, and returns `undefined` for malformed text. `Buffer.from` alone would skip invalid characters. */
export function decodeBytes(text: string | undefined, encoding: 'hex' | 'base64'): Buffer | undefined {
  if (!text) return undefined;
  const bytes = Buffer.from(text, encoding);
  const spelled = bytes.toString(encoding);
  const exact = encoding === 'hex' ? spelled === text.toLowerCase() : spelled === text || unpadded(spelled) === text;
  return exact ? bytes : undefined;
}

/** Base64 without its final `=` signs. */
export function unpadded(base64: string): string {
  return base64.replace(/={1,2}$/, '');
}
