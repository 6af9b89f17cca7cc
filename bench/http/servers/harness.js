// Imports none of Node's own modules: `import` loads all their lazy parts, such as undici for `node:http`. That would
// add to the start-up time and the memory of stock Express, which the others are compared with.

export const options = JSON.parse(process.env.OPTIONS);

// From Haricot's own node_modules, so that every contender on Express runs on the same one.
export { default as express } from '../../../node_modules/express/index.js';

/** "secret", at cost 10. */
export const HASH = '$2b$10$OWfczEfI4mCVfl8BZNUMXeWIFhA4q/iV9SC7K72WxgvIMvZOKqttS';

export function announce(port) {
  process.on('disconnect', () => process.exit());
  process.on('message', ({ collect, cpuTime }) => {
    if (collect) globalThis.gc();
    const { user, system } = process.cpuUsage();
    process.send(cpuTime ? user + system : process.memoryUsage());
  });
  process.send(port);
}

/** Serves as `app.listen` does or, with the option `likeOurs`, on Haricot's own server and with its ETag function. */
export async function serve(app) {
  if (options.likeOurs) return serveLikeOurs(app);
  const server = app.listen(0, '127.0.0.1', () => announce(server.address().port));
}

async function serveLikeOurs(app) {
  const { defineBean, run } = await import('../../../dist/src/index.js');
  const { ExpressApplication, WebServer, WebStarter } = await import('../../../dist/starters/web/index.js');
  const { hash } = process.getBuiltinModule('node:crypto');
  app.set('etag', (body) => `W/"${body.length.toString(16)}-${hash('sha1', body, 'base64').slice(0, 27)}"`);
  const properties = { 'server.port': 0, 'server.address': '127.0.0.1', 'autoconfigure.discover-starters': false };
  const context = await run([WebStarter, defineBean(ExpressApplication, () => app)], { properties });
  announce(context.getBean(WebServer).port);
}
