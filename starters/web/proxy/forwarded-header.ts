/** What one proxy says in a `Forwarded` header: its parameters, such as `for`, `host` and `proto`, by lower-case name. */
export type ForwardedElement = ReadonlyMap<string, string>;

/** Parses RFC 7239's header, the proxy nearest to the client first. `undefined` if it is malformed. */
export function parseForwarded(header: string): ForwardedElement[] | undefined {
  // Proxies often leave out the quotes that a colon calls for.
  const parameter = /\s*(?:([\w-]+)=(?:"((?:[^"\\]|\\.)*)"|([^\s",;]*))\s*)?([,;]|$)/y;
  const elements = [new Map<string, string>()];
  while (parameter.lastIndex < header.length) {
    const match = parameter.exec(header);
    if (!match) return undefined;
    const [, name, quoted, bare = '', separator] = match;
    if (name) elements.at(-1)!.set(name.toLowerCase(), quoted?.replace(/\\(.)/g, '$1') ?? bare);
    if (separator === ',') elements.push(new Map());
  }
  return elements.filter(({ size }) => size > 0);
}

/** The address in `203.0.113.7:51234`, `[2001:db8::7]:51234` or `[2001:db8::7]`. Any other text stays. */
export function withoutPort(node: string): string {
  const match = /^(?:\[([^\]]+)\](?::[\w.-]+)?|((?:::ffff:)?\d+(?:\.\d+){3}):[\w.-]+)$/i.exec(node);
  return match?.[1] ?? match?.[2] ?? node;
}
