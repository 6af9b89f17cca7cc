import type { Awaitable } from 'haricot';
import { currentScope } from '../context/current-scope.js';

export type LoginPart = 'manager' | 'parent' | 'provider' | 'user service' | 'encoder';

/** Runs one call of a login, and sees how it ends. It is never shown the password. */
export type LoginObserver = <T>(part: LoginPart, subject: object, call: () => Awaitable<T>) => Promise<T>;

/** Runs `call`, through the observer that only a traced request has. */
export function observed<T>(part: LoginPart, subject: object, call: () => Awaitable<T>): Awaitable<T> {
  const observer = currentScope()?.context.loginObserver;
  return observer ? observer(part, subject, call) : call();
}
