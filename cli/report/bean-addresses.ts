import type { ExplainedBean } from 'haricot/explain';

/**
 * What a link may call each bean, by id, from the shortest to the most exact: `App.users`, then with its file, then
 * with its line. Unlike an id, these hold when the app gains or loses other beans. The last is always unique.
 */
export function addressesOf(beans: readonly ExplainedBean[]): Map<number, string[]> {
  const seen = new Map<string, number>();
  return new Map(
    beans.map(({ id, label, location }) => {
      const addresses = [label];
      if (location) addresses.push(`${label}@${location.file}`, `${label}@${location.file}:${location.line}`);
      const ordinal = (seen.get(addresses.at(-1)!) ?? 0) + 1;
      seen.set(addresses.at(-1)!, ordinal);
      return [id, [...addresses, `${addresses.at(-1)}~${ordinal}`].map(inFragment)];
    }),
  );
}

/** Escapes text for the fragment of a URL, and keeps paths readable. */
export function inFragment(text: string): string {
  // Through UTF-8, since a lone surrogate cannot be escaped.
  return encodeURIComponent(Buffer.from(text).toString()).replace(/%(2F|3A|40)/g, decodeURIComponent);
}
