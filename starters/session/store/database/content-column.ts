import type { SessionContent } from '../session-store.js';

const VERSION = 1;

interface Column {
  version: unknown;
  principal?: string;
  values: [key: string, text: string][];
}

export function toColumn({ principalName, values }: SessionContent): string {
  return toAscii(JSON.stringify({ version: VERSION, principal: principalName, values: [...values] } satisfies Column));
}

/** Escapes JSON to ASCII, which no character set of a database can damage. */
export function toAscii(json: string): string {
  return json.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A row that is damaged, or of a later version, counts as absent. */
export function fromColumn(text: string): SessionContent | undefined {
  try {
    const { version, principal, values } = JSON.parse(text) as Column;
    return version === VERSION ? { principalName: principal, values: new Map(values) } : undefined;
  } catch {
    return undefined;
  }
}
