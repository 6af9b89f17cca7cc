import type { ServerResponse } from 'node:http';
import { preventSharedCaching } from '../shared-caching.js';

/** Remembers cookies, because middleware that copies an upstream response's headers overwrites `Set-Cookie`. */
export class ResponseCookies {
  private readonly byName = new Map<string, string>();

  constructor(private readonly res: ServerResponse) {}

  set(line: string): void {
    const name = nameOf(line);
    this.res.setHeader('Set-Cookie', [...this.lines().filter((other) => nameOf(other) !== name), line]);
    this.byName.set(name, line);
  }

  /** Adds the cookies that were overwritten. Removing the header, or setting a cookie of the same name, is deliberate. */
  restore(): void {
    if (!this.res.hasHeader('set-cookie')) return;
    const lines = this.lines();
    const names = lines.map(nameOf);
    const lost = [...this.byName].filter(([name]) => !names.includes(name)).map(([, line]) => line);
    if (lost.length > 0) this.res.setHeader('Set-Cookie', [...lost, ...lines]);
  }

  private lines(): string[] {
    return [this.res.getHeader('set-cookie') ?? []].flat().map(String);
  }
}

function nameOf(line: string): string {
  return line.split('=', 1)[0]!;
}

/** A shared cache would give a response's cookie to every visitor. Call this as the headers are written. */
export function keepCookiesPrivate(res: ServerResponse): void {
  const cacheControl = res.getHeader('cache-control');
  if (cacheControl === undefined ? !res.hasHeader('expires') : String(cacheControl).includes('no-store')) return;
  if (res.hasHeader('set-cookie')) return preventSharedCaching(res);

  // Middleware that was mounted earlier, as express-session is, adds its cookie after this.
  const setHeader = res.setHeader.bind(res);
  res.setHeader = (name, value) => {
    if (name.toLowerCase() === 'set-cookie') preventSharedCaching(res);
    return setHeader(name, value);
  };
}
