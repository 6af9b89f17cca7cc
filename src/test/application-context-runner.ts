import type { Awaitable } from '../awaitable.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import type { BeanType, Class } from '../annotations/bean-type.js';
import type { Injectable, Injected } from '../annotations/dependency.js';
import type { ApplicationContext } from '../context/application-context.js';
import { defineBean, type DefineBeanOptions } from '../annotations/bean.js';
import { startContext } from '../context/run.js';
import type { Source } from '../annotations/source.js';
import { HaricotError } from '../errors/haricot-error.js';
import type { Level, LogDestination } from '../logging/logging.js';
import { isInstalled } from '../packages/app-folder.js';
import { environmentOf } from '../properties/profiles.js';
import { objectSource, type Properties } from '../properties/property-source.js';

interface Setup {
  readonly sources: readonly Source[];
  readonly properties: readonly Properties[];
  readonly overrides: readonly { type: BeanType; factory: unknown }[];
  readonly exclude: readonly (Class | string)[];
  readonly hiddenPackages: readonly string[];
}

/**
 * Starts throw-away contexts, which see no file, variable or argument of the process, discover no starter, and print
 * nothing. Each `with…` returns a new runner, so tests can share one.
 *
 * @example
 * ```ts
 * const runner = new ApplicationContextRunner().withConfiguration(MailStarter);
 * await runner.withBean(Mailer, () => new FakeMailer()).run((context) => {
 *   assert(!context.containsBean('smtpMailer'));
 * });
 * ```
 */
export class ApplicationContextRunner {
  #setup: Setup = { sources: [], properties: [], overrides: [], exclude: [], hiddenPackages: [] };

  /** Adds configurations, components, auto-configurations or starters. */
  withConfiguration(...sources: Source[]): ApplicationContextRunner {
    return this.#with({ sources: [...this.#setup.sources, ...sources] });
  }

  /** Leaves out auto-configurations, by class or by name, as the `exclude` option of `run` does. */
  withExclusions(...autoConfigurations: (Class | string)[]): ApplicationContextRunner {
    return this.#with({ exclude: [...this.#setup.exclude, ...autoConfigurations] });
  }

  /** Hides these packages from conditions, as if they were not installed. */
  withoutPackages(...names: string[]): ApplicationContextRunner {
    return this.#with({ hiddenPackages: [...this.#setup.hiddenPackages, ...names] });
  }

  /** Sets properties, over those set before. */
  withProperties(properties: Properties): ApplicationContextRunner {
    return this.#with({ properties: [properties, ...this.#setup.properties] });
  }

  /** Adds a bean, as if the app had declared it. */
  withBean<T, const I extends readonly Injectable[] = []>(
    type: BeanType<T>,
    factory: (...args: Injected<I>) => Awaitable<NoInfer<T>>,
    options?: DefineBeanOptions<I>,
  ): ApplicationContextRunner {
    return this.withConfiguration(defineBean(type, factory, options));
  }

  /** Adds a bean in place of every other of its type, which is then never created. */
  withBeanOverride<T, const I extends readonly Injectable[] = []>(
    type: BeanType<T>,
    factory: (...args: Injected<I>) => Awaitable<NoInfer<T>>,
    options?: DefineBeanOptions<I>,
  ): ApplicationContextRunner {
    const overrides = [...this.#setup.overrides.filter((each) => each.type !== type), { type, factory }];
    return this.#with({ overrides }).withBean(type, factory, options);
  }

  /** Starts a context, hands it to the test with the lines logged so far, and closes it. */
  async run<R>(test: (context: ApplicationContext, log: readonly string[]) => Awaitable<R>): Promise<R> {
    const log: string[] = [];
    const context = await this.start(log);
    try {
      return await test(context, log);
    } finally {
      await context.close();
    }
  }

  /** Starts a context that the caller closes. Its lines, such as `WARN message`, are added to `log`. */
  async start(log: string[] = []): Promise<ApplicationContext> {
    const { sources, properties, overrides, exclude, hiddenPackages } = this.#setup;
    const environment = environmentOf(properties.map((each) => objectSource(each, 'withProperties')));
    const veto = (bean: BeanDefinition): string | undefined =>
      overrides.some(({ type, factory }) => bean.types.includes(type) && bean.code !== factory)
        ? 'a test overrides it'
        : undefined;
    return await startContext(sources, environment, {
      logger: collector(log),
      shutdownHook: false,
      veto,
      exclude,
      isInstalled: (name) => !hiddenPackages.includes(name) && isInstalled(name),
    });
  }

  /** Resolves to the reason why the context cannot start, and rejects if it can. */
  async failure(): Promise<HaricotError> {
    try {
      await this.run(() => {});
    } catch (error) {
      if (error instanceof HaricotError) return error;
      throw error;
    }
    throw new Error('The context was expected to fail, and it started.');
  }

  #with(changes: Partial<Setup>): ApplicationContextRunner {
    const runner = new ApplicationContextRunner();
    runner.#setup = { ...this.#setup, ...changes };
    return runner;
  }
}

function collector(log: string[]): LogDestination {
  const at =
    (level: Level): LogDestination[Level] =>
    ({ err }, message) =>
      log.push(`${level.toUpperCase()} ${message}${err instanceof Error ? `: ${String(err)}` : ''}`);
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}
