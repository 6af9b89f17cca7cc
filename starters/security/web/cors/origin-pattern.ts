/** Whether an origin fits a pattern, in which `*` is any text and a final `:[80,8080]` or `:[*]` lists ports. */
export function matchesOriginPattern(pattern: string, origin: string): boolean {
  const list = /:\[(\*|[\d,]+)\]$/.exec(pattern);
  if (!list) return matchesGlob(pattern, origin);
  const port = /:(\d{1,5})$/.exec(origin);
  if (list[1] !== '*' && !(port && list[1]!.split(',').includes(port[1]!))) return false;
  return matchesGlob(pattern.slice(0, list.index), origin.slice(0, port?.index));
}

/** Matches each literal part at its first occurrence, without backtracking, because the client controls the text. */
function matchesGlob(pattern: string, text: string): boolean {
  const [first = '', ...middle] = pattern.split('*');
  const last = middle.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let position = first.length;
  for (const part of middle) {
    const found = text.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return text.length - last.length >= position && text.endsWith(last);
}
