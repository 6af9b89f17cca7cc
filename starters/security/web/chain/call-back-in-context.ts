import type { Response } from 'express';
import { responseHooksOf } from 'haricot/web';
import { SecurityContextHolder, type SecurityContext } from '../../core/context/security-context-holder.js';

/**
 * Binds `context` to the request. A request and its response call back from their socket, which has no context, or
 * that of another request.
 */
export function callBackInContext(res: Response, context: SecurityContext): void {
  context.ofRequest = true;
  responseHooksOf(res).runCallbacksIn((callback) => SecurityContextHolder.run(context, callback));
}
