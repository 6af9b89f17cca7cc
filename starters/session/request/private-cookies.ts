import type { ServerResponse } from 'node:http';
import { preventSharedCaching } from 'haricot/web';

/**
 * A shared cache would hand a response's cookie to every visitor, so a response that sets one is made private. Call this
 * as the headers are written.
 */
export function keepCookiesPrivate(this: ServerResponse): void {
  const cacheControl = this.getHeader('cache-control');
  if (cacheControl === undefined ? !this.hasHeader('expires') : String(cacheControl).includes('no-store')) return;
  if (this.hasHeader('set-cookie')) return preventSharedCaching(this);

  // Middleware that was mounted earlier, as express-session is, adds its cookie after this.
  const setHeader = this.setHeader.bind(this);
  this.setHeader = (name, value) => {
    if (name.toLowerCase() === 'set-cookie') preventSharedCaching(this);
    return setHeader(name, value);
  };
}
