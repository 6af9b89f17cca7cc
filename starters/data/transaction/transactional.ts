import { types } from 'node:util';
import { Autowired, HaricotError, type MethodAnnotation } from 'haricot';
import { DataSource } from '../data-source.js';
import { runInTransaction } from './run-in-transaction.js';
import { checkTransactionOptions, type TransactionOptions } from './transaction-options.js';

type Method = (this: unknown, ...args: unknown[]) => unknown;
type Place = string | symbol | DecoratorContext | undefined;
type OnAsyncMethod = MethodAnnotation<(...args: never[]) => PromiseLike<unknown>>;

/** The hidden `@Autowired` field of a bean with transactional methods. */
const DATA_SOURCE = Symbol('DataSource for @Transactional');

/**
 * Runs an async method of a bean in a transaction on the `DataSource` bean, as `runInTransaction` does. It applies to
 * calls on `this` too.
 *
 * @example
 * ```ts
 * @Transactional
 * async register(user: UserDetails) {
 *   await this.users.createUser(user);
 *   await this.dataSource('profiles').insert({ username: user.username });
 * }
 * ```
 */
export const Transactional = ((...args: unknown[]): unknown => {
  const isApplied = args.length > 1 || typeof args[0] === 'function';
  return isApplied ? Reflect.apply(decoratorWith(), undefined, args) : decoratorWith(args[0] as TransactionOptions);
}) as OnAsyncMethod & ((options?: TransactionOptions) => OnAsyncMethod);

function decoratorWith(options: TransactionOptions = {}) {
  checkTransactionOptions(options);
  return (target: object, place: Place, descriptor?: TypedPropertyDescriptor<Method>): Method | undefined => {
    if (place === undefined) throw misplaced((target as Method).name);
    if (typeof place === 'object') {
      if (place.kind !== 'method' || place.static || place.private) throw misplaced(place.name);
      Autowired(DataSource)(undefined, { ...place, kind: 'field', name: DATA_SOURCE } as { kind: 'field' });
      return transactional(target as Method, place.name, options);
    }
    if (typeof target === 'function' || typeof descriptor?.value !== 'function') throw misplaced(place);
    Autowired(DataSource)(target, DATA_SOURCE);
    descriptor.value = transactional(descriptor.value, place, options);
    // A compiler writes the descriptor back, and `decorate` does not.
    Object.defineProperty(target, place, { value: descriptor.value, writable: true, configurable: true });
    return undefined;
  };
}

function transactional(method: Method, key: string | symbol, options: TransactionOptions): Method {
  // A generator's body would run after the commit.
  if (types.isGeneratorFunction(method)) throw misplaced(key);
  async function wrapper(this: unknown, ...args: unknown[]): Promise<unknown> {
    const dataSource = (this as { [DATA_SOURCE]?: DataSource } | undefined)?.[DATA_SOURCE];
    if (!dataSource) throw notABean(key);
    return await runInTransaction(dataSource, () => method.apply(this, args), options);
  }
  return Object.defineProperties(wrapper, { name: { value: method.name }, length: { value: method.length } });
}

function misplaced(name: string | symbol | undefined): HaricotError {
  return new HaricotError('INVALID_DECLARATION', `@Transactional is on ${String(name)}, which is not an async method`, {
    action:
      'Put it on each async method: not on a class, a field, an accessor, a generator, or a static or #private method.',
  });
}

function notABean(key: string | symbol): HaricotError {
  const description = `the transactional method ${String(key)} was called on something that is not a bean`;
  return new HaricotError('NOT_A_BEAN', description, {
    action: 'Call it on an object from the context, once that is constructed and injected, or use runInTransaction().',
  });
}
