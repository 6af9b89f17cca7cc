import type { Application, NextFunction, Request, Response } from 'express';
import { findDryRun } from './dry-run.js';
import type { Exchange } from './exchange.js';

type App = Application & { parent?: App };

/** The request's URL below security's prefix, wherever the current handler is mounted. */
export function urlBelowPrefix({ baseUrl, url }: Request, { contextPath }: Exchange): string {
  return (baseUrl + url).slice(contextPath.length).replace(/^\/?/, '/');
}

/**
 * Prepares a request that is among the routes to meet a filter again, whose paths are relative to security's prefix.
 * Returns the function that undoes this and calls `next`.
 */
export function reenterSecurity(req: Request, res: Response, exchange: Exchange, next: NextFunction): NextFunction {
  const { url, baseUrl } = req;
  const { contextPath } = exchange;
  Object.assign(req, { url: urlBelowPrefix(req, exchange), baseUrl: contextPath });
  const leave: NextFunction = (failure?: unknown) => {
    Object.assign(req, { url, baseUrl });
    next(failure);
  };
  if (findDryRun(req)) return leave;
  // Some routes have been passed already, so a forward must start again from the top.
  exchange.toRoutes = () => {
    let root: App = req.app;
    while (root.parent) root = root.parent;
    Object.assign(req, { url: contextPath + req.url, baseUrl: '' });
    root(req, res, leave);
  };
  return leave;
}
