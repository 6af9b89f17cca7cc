import type { Awaitable } from 'haricot';
import { ProviderNotFoundException } from './authentication-exceptions.js';
import { AuthenticationManager, type AuthenticationProvider } from './authentication-manager.js';
import type { Authentication } from './authentication.js';
import { ProviderManager } from './provider-manager.js';

/** A proxy for a manager that does not exist yet. If none ever does, or it leads back here, every login is refused. */
export class AuthenticationManagerDelegator extends AuthenticationManager {
  readonly #passedOn = new WeakSet<Authentication>();

  constructor(readonly findDelegate: () => Awaitable<AuthenticationManager | undefined>) {
    super();
  }

  async authenticate(request: Authentication): Promise<Authentication> {
    const delegate = await this.findDelegate();
    if (!delegate || this.#passedOn.has(request)) throw new ProviderNotFoundException();
    this.#passedOn.add(request);
    try {
      return await delegate.authenticate(request);
    } finally {
      this.#passedOn.delete(request);
    }
  }
}

/** These managers, their parents and their delegates, each once. */
export async function managersBehind(
  roots: readonly (AuthenticationManager | undefined)[],
): Promise<AuthenticationManager[]> {
  const managers = new Set(roots);
  // A set's loop also visits what is added meanwhile, and each one once, so a cycle ends.
  for (const each of managers) {
    if (each instanceof AuthenticationManagerDelegator) managers.add(await each.findDelegate());
    else if (each instanceof ProviderManager) managers.add(each.parent);
  }
  return [...managers].filter((each) => each !== undefined);
}

/** What decides the logins of a manager, in order: providers, and any manager that does not consist of providers. */
export async function decidersOf(
  manager: AuthenticationManager,
): Promise<(AuthenticationProvider | AuthenticationManager)[]> {
  return (await managersBehind([manager]))
    .filter((each) => !(each instanceof AuthenticationManagerDelegator))
    .flatMap<AuthenticationProvider | AuthenticationManager>((each) =>
      each instanceof ProviderManager ? each.providers : each,
    );
}
