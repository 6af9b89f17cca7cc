import type { RequestHandler } from 'express';

const LOOPBACK_HOST = /^(localhost|127\.0\.0\.1)(:\d+)?$/i;

/** Loopback alone does not keep out other sites: they can post to it, or use DNS rebinding. */
export const ownPageOnly: RequestHandler = (req, res, next) => {
  const { host = '', origin } = req.headers;
  if (!LOOPBACK_HOST.test(host) || (origin !== undefined && origin !== `http://${host.toLowerCase()}`)) {
    res
      .status(403)
      .json({ message: 'The lab accepts requests only from its own page. Open it as localhost or 127.0.0.1.' });
    return;
  }
  res.set({
    'Content-Security-Policy': "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    'X-Content-Type-Options': 'nosniff',
    'Cache-Control': 'no-store',
  });
  next();
};
