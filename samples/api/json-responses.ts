import type { Request, Response } from 'express';
import type { Authentication } from 'haricot/security';

export function loggedIn(_req: Request, res: Response, { name, authorities }: Authentication): void {
  res.json({ name, authorities });
}

export function loggedOut(_req: Request, res: Response): void {
  res.json({ loggedOut: true });
}

/** A JSON error response. It works as a failure handler, entry point, access-denied handler or session strategy. */
export function jsonError(status: number, error: string): (req: Request, res: Response) => void {
  return (_req, res) => void res.status(status).json({ error });
}
