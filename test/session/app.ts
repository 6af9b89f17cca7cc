import { setImmediate as nextTurn } from 'node:timers/promises';
import { SessionStarter, SessionStore } from 'haricot/session';
import { ApplicationContextRunner } from 'haricot/test';
import { Routes, WebServer } from 'haricot/web';
import { sessionIdOf } from '../../starters/session/request/session-id.js';
import { MemorySessionStore } from '../../starters/session/store/memory-session-store.js';
import { get, LOOPBACK, signal } from '../web/app.js';

export const sessionRunner = () =>
  new ApplicationContextRunner().withConfiguration(SessionStarter).withProperties(LOOPBACK);

export const memoryStore = (limits = {}) =>
  new MemorySessionStore({
    timeoutMillis: 1_800_000,
    maxAnonymous: 1000,
    maxAuthenticated: 1000,
    maxCounters: 1000,
    maxOneTimeValues: 1000,
    ...limits,
  });

/** A store that answers later, as one across a network does. `before` may delay or fail a call. */
export function remoteStore() {
  const memory = memoryStore();
  const store = Object.assign(Object.create(SessionStore.prototype), { touchInterval: 60_000, calls: [], before() {} });
  const operations = 'load create update touch changeId delete findByPrincipal expire withPrincipalLock increment';
  for (const name of operations.split(' ')) {
    store[name] = async (...args) => {
      store.calls.push([name, ...args]);
      await nextTurn();
      await store.before(name);
      return memory[name](...args);
    };
  }
  return store;
}

/** Runs each request's handler, which the test gives with the request, and keeps one cookie as a browser does. */
export class Visitor {
  cookie?: string;

  constructor(
    readonly url: string,
    readonly script: Script,
    readonly store?: SessionStore,
  ) {}

  /** Another tab that has the present cookie, and keeps it. */
  copy() {
    return Object.assign(new Visitor(this.url, this.script, this.store), { cookie: this.cookie });
  }

  get secret() {
    return this.cookie?.split('=')[1];
  }

  get id() {
    return this.secret && this.store ? sessionIdOf(this.secret, this.store) : this.secret;
  }

  /** What the handler returns is sent as JSON, unless it has answered by itself. */
  async visit(handler, headers = {}) {
    const url = `${this.url}/${this.script.handlers.push(handler) - 1}`;
    const answer = await get(url, { headers: { ...(this.cookie && { cookie: this.cookie }), ...headers } });
    const setCookie = answer.headers['set-cookie']?.find((line) => !line.startsWith('other='));
    if (setCookie) this.cookie = /^[^=]+=[^;]+/.exec(setCookie)?.[0];
    return { ...answer, setCookie };
  }

  async read(handler) {
    return JSON.parse((await this.visit(handler)).body).value;
  }

  /** Starts a request, and holds its handler until the returned function is called. */
  async slowly(handler) {
    const [arrived, mayGoOn] = [signal(), signal()];
    const answer = this.copy().visit(async (req, res) => {
      arrived.fire();
      await mayGoOn.fired;
      return handler(req, res);
    });
    await arrived.fired;
    return () => (mayGoOn.fire(), answer);
  }
}

export class Script {
  readonly handlers = [];
  readonly route = async (req, res) => {
    const value = await this.handlers[req.path.slice(1)](req, res);
    if (!res.headersSent) res.json({ value: value === res ? undefined : value });
  };
}

export function withSessions({ runner = sessionRunner(), store = undefined, properties = {} }, check) {
  const script = new Script();
  return (store ? runner.withBean(SessionStore, () => store) : runner)
    .withProperties(properties)
    .withBean(Routes, () => script.route)
    .run((context, log) => {
      const visitor = () => new Visitor(context.getBean(WebServer).url, script, context.getBean(SessionStore));
      return check({ ada: visitor(), visitor, store: context.getBean(SessionStore), log });
    });
}
