import { promised, type Awaitable } from 'haricot';
import { ClientDisconnectedError, type HashRequester } from './hashing-queue.js';
import type { PasswordEncoder } from './password-encoder.js';

/** The promise of a `matches()` call. It is a subclass because `await` does not call the `then` of a plain promise. */
export class PasswordCheck extends Promise<boolean> {
  /** Returns the set of the current caller's checks that have not been awaited yet. The core layer supplies it. */
  static unawaited: () => Set<PasswordCheck> | undefined = () => undefined;

  /** Returns the login that the current caller is checking, if any. The core layer supplies it. */
  static requester: () => HashRequester | undefined = () => undefined;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  readonly #unawaited = PasswordCheck.unawaited()?.add(this);
  readonly #origin: { stack?: string } = {};

  /** @param matches the method whose caller is to await the result */
  static of(result: Promise<boolean>, matches: PasswordEncoder['matches']): PasswordCheck {
    const check = new PasswordCheck((resolve, reject) => void result.then(resolve, reject));
    result.catch((error: unknown) => {
      // Where the app ignores the check, a client must not be able to end the process by leaving.
      if (error instanceof ClientDisconnectedError) void Promise.prototype.then.call(check, undefined, () => {});
    });
    Error.captureStackTrace(check.#origin, matches);
    return check;
  }

  /** What to log if this check is ignored. It names the caller of `matches()`, as in "at check (login.js:7:3)". */
  get refusal(): string {
    const callSite = this.#origin.stack?.split('\n')[1]?.trim() ?? 'at an unknown place';
    return (
      `A login was refused because nobody awaited the result of PasswordEncoder.matches(), called ${callSite}. ` +
      'It is a promise, which is truthy for every password. Write: if (!(await encoder.matches(raw, hash))) throw ...'
    );
  }

  override then<A = boolean, B = never>(
    onFulfilled?: ((matches: boolean) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.#unawaited?.delete(this);
    return super.then(onFulfilled, onRejected);
  }
}

const watched = new WeakSet<PasswordEncoder>();
/** The method that each wrapper calls. */
const wrapped = new WeakMap<object, unknown>();

/** Makes an app's encoder return a `PasswordCheck` in place of a plain promise. A frozen encoder stays as it is. */
export function watchChecksOf(encoder: PasswordEncoder): void {
  if (watched.has(encoder) || typeof encoder.matches !== 'function') return;
  watched.add(encoder);
  const original = encoder.matches.bind(encoder);
  const matches: PasswordEncoder['matches'] = (...args): Awaitable<boolean> => {
    const result = promised(original(...args));
    return result instanceof Promise ? PasswordCheck.of(result, matches) : result;
  };
  wrapped.set(matches, Reflect.get(encoder, 'matches'));
  Reflect.defineProperty(encoder, 'matches', { value: matches, writable: true, configurable: true });
}

/** Whether `matches` is the method of the encoder's class, watched or not, and not one that the app has assigned. */
export function hasInheritedMatches(encoder: PasswordEncoder): boolean {
  const matches: object = Reflect.get(encoder, 'matches');
  const prototype = Object.getPrototypeOf(encoder) as { matches?: unknown } | null;
  return (wrapped.get(matches) ?? matches) === prototype?.matches;
}
