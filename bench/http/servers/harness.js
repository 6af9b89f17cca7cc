import { hash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, IncomingMessage, ServerResponse } from 'node:http';
import { setImmediate } from 'node:timers';

export const options = JSON.parse(process.env.OPTIONS);

// From Haricot's own node_modules, so that every contender runs on the same Express.
export { default as express } from '../../../node_modules/express/index.js';

/** "secret", at cost 10. */
export const HASH = '$2b$10$OWfczEfI4mCVfl8BZNUMXeWIFhA4q/iV9SC7K72WxgvIMvZOKqttS';

export function announce(port) {
  process.on('disconnect', () => process.exit());
  process.on('message', ({ collect }) => {
    if (collect) globalThis.gc();
    process.send(process.memoryUsage());
  });
  process.send(port);
}

/**
 * Serves as `app.listen` does or, with the option `likeOurs`, as Haricot does: requests are born with the app's
 * prototypes, they run once all that have arrived are read, and ETags are hashed in one call.
 */
export async function serve(app) {
  const classes = {};
  if (options.likeOurs) {
    classes.IncomingMessage = class extends IncomingMessage {};
    classes.ServerResponse = class extends ServerResponse {};
    app.request = Object.setPrototypeOf(classes.IncomingMessage.prototype, app.request);
    app.response = Object.setPrototypeOf(classes.ServerResponse.prototype, app.response);
    app.set('etag', (body) => `W/"${body.length.toString(16)}-${hash('sha1', body, 'base64').slice(0, 27)}"`);
  }
  const run = (req, res) => req.socket.destroyed || app(req, res);
  const listener = options.likeOurs ? (req, res) => setImmediate(run, req, res) : app;
  const server = createServer(classes, listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  announce(server.address().port);
}
