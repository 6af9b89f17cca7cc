import type { Server } from 'node:http';
import type { Application, RequestHandler } from 'express';
import { HaricotError } from 'haricot';

type App = Application & { parent?: App };

/** Watches where `security` is mounted. The function that it returns finds the Express app that a server runs. */
export function servedAppFinder(security: RequestHandler): (server: Server) => Application {
  const hosts: App[] = [];
  const mountable = security as unknown as { emit: (event: 'mount', app: App) => void };
  const { emit } = mountable;
  mountable.emit = (event, app) => {
    hosts.push(app);
    emit(event, app);
  };

  return (server) => {
    // socket.io hides the app inside a listener of its own.
    const listening = (server.listeners('request') as unknown[]).filter(isExpressApp);
    const [app, ...others] = new Set(listening.length > 0 ? listening : hosts.map(rootOf));
    if (app && others.length === 0) return app;
    throw new HaricotError('OUTSIDE_SECURITY', 'guard() cannot tell which Express app this server runs', {
      action: 'Pass the app that has mounted security too: security.guard(server, app).',
    });
  };
}

function isExpressApp(listener: unknown): listener is App {
  return typeof listener === 'function' && 'handle' in listener && 'listen' in listener;
}

function rootOf(app: App): App {
  return app.parent ? rootOf(app.parent) : app;
}
