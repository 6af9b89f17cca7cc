import type { Request, RequestHandler, Response } from 'express';
import type { Awaitable } from 'haricot';
import type { Describable } from '../../core/self-description.js';

/** Runs the remaining filters, and then the routes. It fails if a later filter does. */
export type FilterChain = () => Awaitable<void>;

/**
 * One step of a chain: it responds to the request, or returns `chain()`.
 *
 * @example
 * ```ts
 * class TenantFilter implements Filter {
 *   doFilter(req: Request, res: Response, chain: FilterChain) {
 *     if (!req.get('X-Tenant')) throw new AccessDeniedException();
 *     return chain();
 *   }
 * }
 * ```
 */
export interface Filter extends Describable {
  /** Responds to the request, or returns `chain()` to pass it on. */
  doFilter(req: Request, res: Response, chain: FilterChain): Awaitable<unknown>;
  /** How it is shown in logs and explanations; by default the name of its class. */
  readonly name?: string;
}

export function nameOf(filter: Filter): string {
  return filter.name ?? filter.constructor.name;
}

/** Lets any Express middleware be a filter. */
export class MiddlewareFilter implements Filter {
  readonly name: string;

  constructor(private readonly middleware: RequestHandler) {
    this.name = middleware.name || 'middleware';
  }

  doFilter(req: Request, res: Response, chain: FilterChain): Promise<void> {
    return new Promise((resolve, reject) => {
      const next = (error?: unknown): void => {
        // 'route' and 'router' would leave Express's router, and must not leave the chain.
        if (error && error !== 'route' && error !== 'router')
          return reject(
            error instanceof Error ? error : Object.assign(new Error('Middleware failed', { cause: error }), error),
          );
        resolve(Promise.resolve().then(chain));
      };
      Promise.resolve(this.middleware(req, res, next)).catch(reject);
    });
  }
}
