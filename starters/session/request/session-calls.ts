import type { Request } from 'express';
import type { Awaitable } from 'haricot';
import type { CookieAttributes } from '../cookie-policy.js';
import { defineField } from '../codec/from-json.js';
import { type CookieLifetime, maxAgeOf } from './cookie-lifetime.js';

type Done = (error?: Error) => void;

/** What `req.session` has in common with express-session's. Each method takes a callback, or can be awaited. */
export interface SessionCalls {
  readonly cookie: SessionCookieView;
  /** Writes the session now, and creates it if there is none. */
  save(done?: Done): Promise<void>;
  /** Ends the session and logs its user out, as `req.session = null` does. */
  destroy(done?: Done): Promise<void>;
  /** Replaces the session with an empty one, which has a new id and no login. */
  regenerate(done?: Done): Promise<void>;
  /** Reads the properties from the store again, and drops their unsaved changes. */
  reload(done?: Done): Promise<void>;
  /** Restarts the session's timeout, and its cookie's `maxAge`. */
  touch(done?: Done): Promise<void>;
}

/** `req.session.cookie`. Only the lifetime can be changed; the rest follows `session.cookie.*`. */
export interface SessionCookieView extends Readonly<CookieAttributes> {
  /** The milliseconds that are left, or `null` if the cookie ends with the browser. */
  maxAge: number | null;
  get expires(): Date | null;
  set expires(value: Date | null | false);
  /** What `maxAge` was set to. */
  readonly originalMaxAge: number | null;
}

const METHODS = ['save', 'destroy', 'regenerate', 'reload', 'touch'] as const;

/** The handle that carries out the calls. */
export interface CallTarget extends Record<'destroy' | 'regenerate' | 'reload' | 'touch', () => Awaitable<unknown>> {
  readonly req: Request;
  readonly cookieAttributes: CookieAttributes;
  readonly lifetime: CookieLifetime | null;
  setMaxAge(maxAge: number | null): void;
  saveOrCreate(): Awaitable<void>;
}

const TARGET = Symbol('haricot.session.target');

type Holder = Record<string, unknown> & { [TARGET]: CallTarget };

/** There is no `id`, as an app may keep a user's id under that name and take it as proof of a login. */
const CALLS: PropertyDescriptorMap = {
  cookie: member('cookie', cookieView),
  ...Object.fromEntries(METHODS.map((name) => [name, member(name, (target) => method(target, name))])),
};

/** An empty `req.session`. The calls are not enumerable, so it is still a plain object that holds data alone. */
export function createSessionObject(target: CallTarget): Record<string, unknown> {
  return Object.defineProperties(Object.defineProperty({}, TARGET, { value: target }), CALLS);
}

/** An app's own property of the same name, assigned or loaded, replaces the member. */
function member(name: string, read: (target: CallTarget) => unknown): PropertyDescriptor {
  return {
    configurable: true,
    get(this: Holder) {
      return read(this[TARGET]);
    },
    set(this: Holder, value: unknown) {
      defineField(this, name, value);
    },
  };
}

function method(target: CallTarget, name: (typeof METHODS)[number]): SessionCalls['save'] {
  return (done) => {
    const { next } = target.req;
    const finished = (async () => void (await target[name === 'save' ? 'saveOrCreate' : name]()))();
    // A call that nobody awaits must not end the process. A write that has failed still fails the response.
    if (typeof done !== 'function') finished.catch(() => undefined);
    else void finished.then(() => done(), done).catch(next);
    return finished;
  };
}

function cookieView(target: CallTarget): SessionCookieView {
  return {
    ...target.cookieAttributes,
    get originalMaxAge() {
      return target.lifetime?.maxAge ?? null;
    },
    get maxAge() {
      return target.lifetime && target.lifetime.expires - Date.now();
    },
    set maxAge(value) {
      target.setMaxAge(maxAgeOf(value));
    },
    get expires(): Date | null {
      return target.lifetime && new Date(target.lifetime.expires);
    },
    set expires(value: Date | null | false) {
      target.setMaxAge(maxAgeOf(value));
    },
  };
}
