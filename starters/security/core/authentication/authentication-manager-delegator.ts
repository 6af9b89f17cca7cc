import type { Awaitable } from 'haricot';
import { ProviderNotFoundException } from './authentication-exceptions.js';
import { AuthenticationManager } from './authentication-manager.js';
import type { AuthenticationProvider } from './authentication-provider.js';
import type { Authentication } from './authentication.js';
import { ProviderManager } from './provider-manager.js';

/** Stands for a manager that does not exist yet. If none ever does, or it leads back here, every login is refused. */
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

/** What decides the logins of a manager, in order: providers, and any manager that is not made of providers. */
export async function decidersOf(
  manager: AuthenticationManager,
): Promise<(AuthenticationProvider | AuthenticationManager)[]> {
  const deciders: (AuthenticationProvider | AuthenticationManager)[] = [];
  const managers = new Set<AuthenticationManager | undefined>([manager]);
  // A set's loop also visits what is added meanwhile, and each one once, so a circle ends.
  for (const each of managers) {
    if (each instanceof AuthenticationManagerDelegator) managers.add(await each.findDelegate());
    else if (each instanceof ProviderManager) {
      deciders.push(...each.providers);
      managers.add(each.parent);
    } else if (each) deciders.push(each);
  }
  return deciders;
}
